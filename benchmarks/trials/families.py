"""Every family of problems, and how often it comes up."""

import random
from collections.abc import Callable

from trials import aimed, certified, language
from trials.problems import Problem

Family = Callable[[random.Random], Problem]

_WEIGHTS: dict[Family, int] = {
    certified.linear: 6,
    certified.planar: 2,
    certified.curved: 5,
    certified.sampled: 2,
    certified.switched: 2,
    certified.alternating: 1,
    certified.fenced: 2,
    certified.rooted: 1,
    language.anything: 6,
    language.one_step: 3,
    language.brink: 3,
    aimed.affine: 1,
    aimed.transient: 1,
    aimed.shaped: 1,
    aimed.clocked: 1,
    aimed.drifting: 1,
    aimed.counting: 1,
    aimed.rotating: 1,
    aimed.damped: 1,
    aimed.bistable: 1,
    aimed.chaotic: 1,
    aimed.noisy: 1,
    aimed.mixing: 1,
    aimed.swinging: 1,
    aimed.fleeing: 1,
}
FAMILIES = {family.__name__: family for family in _WEIGHTS}
_ROUND = [family for turn in range(max(_WEIGHTS.values())) for family, n in _WEIGHTS.items() if turn < n]


def family_of(seed: int, name: str | None = None) -> Family:
    return FAMILIES[name] if name else _ROUND[seed % len(_ROUND)]
