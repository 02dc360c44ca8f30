"""The header of an HOA file. Its items may come in any order."""

from dataclasses import dataclass

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError, Span, did_you_mean
from ltlcert.language.hoa.acceptance import Acceptance, read_acceptance
from ltlcert.language.hoa.syntax import Syntax, number, place, string

_KNOWN = ("HOA:", "States:", "Start:", "AP:", "Alias:", "Acceptance:")


@dataclass(frozen=True)
class Header:
    propositions: tuple[str, ...]
    states: int | None
    sets: int
    acceptance: Acceptance
    initial: list[Syntax]
    aliases: list[Syntax]


def read_header(items: list[Syntax], span: Span) -> Header:
    once = _single_items(items, span)
    key, *version = once["HOA:"]
    if len(version) != 1 or not (version[0] == "v1" or version[0].startswith("v1.")):
        raise InputError("only version v1 of HOA is supported", place(key, span))
    if "Acceptance:" not in once:
        hint = "for a Büchi automaton, add 'Acceptance: 1 Inf(0)'"
        raise InputError("the header has no 'Acceptance:'", place(key, span), hint)
    _, count, condition = once["Acceptance:"]
    return Header(
        propositions=_propositions(once["AP:"], span) if "AP:" in once else (),
        states=_states(once["States:"], span) if "States:" in once else None,
        sets=number(count, span),
        acceptance=read_acceptance(condition, number(count, span), span),
        initial=[item.children[0] for item in items if item.data == "initial"],
        aliases=[item.children for item in items if item.data == "alias"],
    )


def _single_items(items: list[Syntax], span: Span) -> dict[str, list[Syntax]]:
    """The items that may occur once. By the format's rule, only those in lower case can be ignored."""
    once: dict[str, list[Syntax]] = {}
    for item in items:
        key = item.children[0]
        if item.data in ("initial", "alias"):
            continue
        if key not in _KNOWN:
            # To ignore a mistyped `start:` would leave an automaton of no word, and all would hold.
            if key[0].isupper() or key.lower() in map(str.lower, _KNOWN):
                raise InputError(
                    f"unknown header item '{key[:40]}'", place(key, span), did_you_mean(key, _KNOWN)
                )
        elif key in once:
            raise InputError(f"'{key}' is given twice", place(key, span))
        else:
            once[str(key)] = item.children
    return once


def _states(item: list[Syntax], span: Span) -> int:
    if len(item) != 2:
        raise InputError("'States:' takes one number", place(item[0], span))
    if (count := number(item[1], span)) > limits.AUTOMATON_STATES:
        raise too_many_states(place(item[1], span))
    return count


def _propositions(item: list[Syntax], span: Span) -> tuple[str, ...]:
    if len(item) < 2:
        raise InputError("'AP:' takes a number, then that many names", place(item[0], span))
    count, where = number(item[1], span), place(item[1], span)
    if count > limits.PROPOSITIONS:
        raise LimitError(
            f"the automaton has more than the limit of {limits.PROPOSITIONS} propositions", where
        )
    names = [string(token, span) for token in item[2:]]
    if len(names) != count:
        raise InputError(f"'AP:' announces {count} propositions, and names {len(names)}", where)
    for i, name in enumerate(names):
        if name in names[:i]:
            raise InputError(f"the proposition '{name[:60]}' is listed twice", place(item[2 + i], span))
    return tuple(names)


def too_many_states(where: Span) -> LimitError:
    return LimitError(f"the automaton is past the limit of {limits.AUTOMATON_STATES:,} states", where)
