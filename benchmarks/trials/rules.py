"""Which of the checker's rules a proof uses, read from its file."""

from collections.abc import Callable, Iterator
from typing import Any

Json = dict[str, Any]


def _stage(proof: Json) -> Json:
    return proof["stage"] or {}


def _all(key: str, *records: Json) -> Iterator[Any]:
    return (item for record in records for item in record.get(key, ()))


def _certificates(proof: Json) -> list[Json]:
    return _stage(proof).get("certificates", [])


def _invariants(proof: Json) -> list[Json]:
    return _stage(proof).get("invariants", [])


def _evidence(proof: Json) -> Iterator[list]:
    return _all("evidence", *_certificates(proof), *_invariants(proof))


def _facts(place: int) -> Callable[[Json], bool]:
    return lambda p: any(any(f[place : place + 1]) for e in _evidence(p) for own in e[3:] for f in own)


def _shape(key: str, value: Any = None) -> Callable[[Json], bool]:
    return lambda p: any((own := c["shape"].get(key)) and value in (None, own) for c in _certificates(p))


def _invariant(key: str) -> Callable[[Json], bool]:
    return lambda p: any(own.get(key) for own in _invariants(p))


def _lead(kind: str, key: str) -> Callable[[Json], bool]:
    return lambda p: any(own.get(key) is not None for own in _all(kind, p["lead"]))


def _witness(kind: str) -> Callable[[Json], bool]:
    return lambda p: any(kind in own[2] for own in _evidence(p))


def _start(kind: str) -> Callable[[Json], bool]:
    return lambda p: any(kind in step for steps in _all("start", p) for step in steps)


CERTIFICATE = "certificate"

RULES: dict[str, Callable[[Json], Any]] = {
    "ignored states": lambda p: p.get("ignored"),
    **{f"initial set: {kind}": _start(kind) for kind in ("sum", "ellipsoid", "split", "reach", "peak")},
    "affine rule: all runs": lambda p: p["affine"] and not p["run"],
    "affine rule: one run": lambda p: p["affine"] and p["run"],
    "enclosures: boxes": lambda p: p["lead"].get("legs") and not p["lead"].get("generators"),
    "enclosures: affine forms": lambda p: p["lead"].get("generators"),
    "enclosures: cuts": _lead("legs", "cut"),
    "enclosures: loops": lambda p: p["lead"].get("loops") and not p["run"],
    "enclosures: loops with infinite sides": _lead("loops", "endless"),
    "enclosures: approaches": _lead("loops", "into"),
    "enclosures: conserved forms": _lead("loops", "conserved"),
    "one run: bad prefix": lambda p: p["run"] and not (p["lead"].get("loops") or p["stage"] or p["affine"]),
    "one run: lasso": lambda p: p["run"] and p["lead"].get("loops"),
    "one run: product graph": lambda p: p["run"] and p["stage"],
    "product graph": _stage,
    "product graph: pruned": lambda p: _stage(p).get("prune"),
    "product graph: after enclosures": lambda p: p["stage"] and p["lead"].get("legs"),
    "product graph: drift": lambda p: p["drift"],
    "product graph: measures": lambda p: _stage(p).get("measures"),
    "product graph: cut inputs": lambda p: any(_stage(p).get("input_cuts", ())),
    "product graph: infinite sides": lambda p: _stage(p).get("endless"),
    "product graph: assumed box": lambda p: _stage(p).get("assumed"),
    "invariant: barrier": lambda p: any(not own.get("equation") for own in _invariants(p)),
    **{f"invariant: {key}": _invariant(key) for key in ("confining", "ellipsoid", "patch", "equation")},
    CERTIFICATE: _certificates,
    **{f"certificate: {r}": _shape("rule", r) for r in ("unreachable", "ranking", "closure", "attraction")},
    "certificate: coupled": _shape("template", "coupled"),
    "certificate: k > 0": _shape("k"),
    "certificate: forward": _shape("forward"),
    "certificate: indexed components": _shape("index"),
    "certificate: guards": lambda p: any(own["flow"].get("guards") for own in _certificates(p)),
    "certificate: for the exit": lambda p: any(own["target"] == -1 for own in _certificates(p)),
    "facts about nodes: fit": _facts(2),
    "facts about nodes: inequalities": _facts(3),
    "facts about nodes: identity": _facts(4),
    **{f"witness: {kind}": _witness(kind) for kind in ("squares", "subdivision", "factors")},
}
"""Each test takes a proof's JSON, with one more key `drift`: no file says whether drift broke a cycle."""
