"""Values of every supported type come back from JSON as they went, and bad ones name their place."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import variables
from ltlcert.kernel.claim.formula import Formula, Op, apply, proposition
from ltlcert.kernel.errors import InputError, Span
from ltlcert.kernel.proof.codec import form
from ltlcert.kernel.proof.fields import Field

x, y = variables(0, 2)
BELOW = Inequality(x, fmpq(1), above=False, strict=True)


class Colour(Enum):
    RED = "red"


class Pair(NamedTuple):
    left: int
    right: bool = False


@dataclass(frozen=True)
class Leaf:
    note: str = field(default="", compare=False)


@dataclass(frozen=True)
class InnerNode:
    parts: "tuple[InnerNode | Leaf, ...]"
    first: Leaf = field(default_factory=Leaf)


def read(kind, text):
    return form(kind).read(Field.parse(Span.whole("f", text)))


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [
        (fmpq, fmpq(-3, 4), '"-3/4"'),
        (Colour | None, Colour.RED, '"red"'),
        (Colour | None, None, "null"),
        (tuple[Pair, ...], (Pair(0), Pair(1, True)), "[[0], [1, true]]"),
        (Mapping[Pair, str], {Pair(2): "a"}, '[[[2], "a"]]'),
        (Interval, Interval(fmpq(0), fmpq(1), True, False), '"(0,1]"'),
        (Interval, Interval(fmpq(0), fmpq(1), False, True), '"[0,1)"'),
        (Condition, Junction(False, (BELOW, BELOW.negation)), '{"or": [[0, "<", "1"], [0, ">=", "1"]]}'),
        (
            Expression,
            Choice(BELOW, x * x * y, x - x),
            '{"if": [0, "<", "1"], "then": [["1", 0, 0, 1]], "else": []}',
        ),
        (Formula, apply(Op.ALWAYS, proposition("a"), bounds=(1, 2)), '["G", 1, 2, "a"]'),
        (
            InnerNode,
            InnerNode((Leaf(), InnerNode(()))),
            '{"parts": [{"leaf": {}}, {"inner_node": {"parts": []}}]}',
        ),
        (InnerNode, InnerNode((), Leaf("kept")), '{"parts": [], "first": {"note": "kept"}}'),
    ],
)
def test_there_and_back(kind, value, text):
    assert json.dumps(form(kind).write(value)) == text
    assert read(kind, text) == value


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (tuple[int, ...], "[1, true]", "$[1] should be a whole number"),
        (tuple[int, ...], "[1.0]", "$[0] should be a whole number"),
        (fmpq, '"1/0"', "$ should be an exact number"),
        (Colour, '"blue"', "$ should be one of 'red'"),
        (Pair, "[]", "$ should be a list of 1 to 2"),
        (Pair, "[1, true, 3]", "$ should be a list of 1 to 2"),
        (Pair, "[1, 1]", "$[1] should be true or false"),
        (Leaf, "[]", "$ should be an object"),
        (InnerNode, "{}", "$ should be an object with the key 'parts'"),
        (InnerNode, '{"parts": [{"leaf": {"note": 1}}]}', "$.parts[0].leaf.note should be a string"),
        (InnerNode, '{"parts": [{"twig": {}}]}', "$.parts[0] should be an object with just one key"),
        (Mapping[int, int], "[[1, 2], [1, 3]]", "$ should be a list of pairs with different keys"),
        (Interval, '"[1,1)"', "$ should be a nonempty interval"),
        (Expression, '[["1", -1]]', "$[0][1] should be a whole number from 0"),
        (Expression, '[["1", 0, 1], ["1", 1, 0]]', "$[1] should be a coefficient and then"),
        (Formula, "[]", "$ should be an operator"),
        (Formula, '["proposition"]', "$[0] should be one of"),
    ],
)
def test_a_bad_value_is_named_by_its_path(kind, text, message):
    with pytest.raises(InputError) as caught:
        read(kind, text)
    assert str(caught.value).startswith(f"f: {message}")
