"""Where an expression evaluates its partial functions.

`if x > 0 then log(x) else 0` needs `log(x)` only where x > 0. A value's polynomial can't show that, nor that
`0*log(x)` needs it at all. So each value has a *need*: a point in a graph that the values of a model share.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition, Junction
from ltlcert.language.dyn import budget

NOTHING = 0
"""The need of a value that is defined everywhere."""

_FEW_PATHS = 8  # Paths are compared in pairs, so more than this are joined into one condition.

_Path = tuple[Condition, ...]


class Need(NamedTuple):
    """Where `guard` holds: the node that is this variable, if any, and the earlier needs `parts`."""

    variable: int | None = None
    parts: tuple[int, ...] = ()
    guard: Condition = TRUE


class Needs:
    """The graph. A need is its position in it."""

    def __init__(self, known: Iterable[Need] = (Need(),)) -> None:
        self.known = list(known)

    def of_node(self, variable: int) -> int:
        return self._new(Need(variable))

    def all_of(self, needs: Iterable[int]) -> int:
        parts = tuple(dict.fromkeys(filter(None, needs)))
        return self._new(Need(parts=parts)) if len(parts) > 1 else sum(parts)

    def where(self, guard: Condition, need: int) -> int:
        if need == NOTHING or guard == FALSE:
            return NOTHING
        return need if guard == TRUE else self._new(Need(parts=(need,), guard=guard))

    def unconditional(self, root: int, since: int) -> list[int]:
        """The nodes that `root` needs everywhere, through the needs from `since` on."""
        reached, found = {root}, []
        for at in range(root, since - 1, -1):
            variable, parts, guard = self.known[at]
            if at in reached and guard == TRUE:
                reached.update(parts)
                found += [] if variable is None else [variable]
        return found

    def guards(self, root: int) -> dict[int, Condition]:
        """For each node that `root` needs somewhere, the condition under which it does."""
        paths: dict[int, list[_Path]] = {root: [()]}
        found: dict[int, list[_Path]] = {}
        for at in range(root, NOTHING, -1):
            if at in paths:
                variable, parts, guard = self.known[at]
                more = guard.parts if isinstance(guard, Junction) and guard.every else (guard,)
                for path in paths.pop(at):
                    longer = tuple(dict.fromkeys(path + more))
                    for part in parts:
                        paths[part] = _with_path(paths.get(part, []), longer)
                    if variable is not None:
                        found[variable] = _with_path(found.get(variable, []), longer)
        return {variable: _condition(found[variable]) for variable in sorted(found)}

    def _new(self, need: Need) -> int:
        self.known.append(need)
        return len(self.known) - 1


def _with_path(paths: list[_Path], new: _Path) -> list[_Path]:
    """With one more alternative. P or (P and Q) is P, and so is (P and Q) or (P and not Q)."""
    budget.spend(1 + len(new) * len(paths))
    for path in paths:
        shared = tuple(test for test in path if test in new)
        if len(shared) == len(path):
            return paths
        ours, theirs = (budget.joined(True, (t for t in p if t not in shared)) for p in (new, path))
        if ours == budget.negated(theirs):
            return _with_path([other for other in paths if other is not path], shared)
    kept = [*(path for path in paths if not set(new) <= set(path)), new]
    return kept if len(kept) <= _FEW_PATHS else [(_condition(kept),)]


def _condition(paths: list[_Path]) -> Condition:
    return budget.joined(False, (budget.joined(True, path) for path in paths))
