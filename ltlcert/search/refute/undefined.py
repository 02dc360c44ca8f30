"""Looking for a run that takes a function outside its domain while the formula is still open."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from ltlcert.geometry.points import is_start
from ltlcert.geometry.rounding import fraction_near, from_float
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval, hull, inside, join, point_box
from ltlcert.kernel.arithmetic.piecewise import pieces
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.clock import tick
from ltlcert.kernel.proof.data import Run
from ltlcert.search.journal import Breakdown
from ltlcert.search.refute.adjoint import Pull, adjoint
from ltlcert.search.refute.worst import Batch
from ltlcert.search.schedule.turns import Strategy
from ltlcert.search.simulate.functions import float_function
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator
from ltlcert.search.simulate.starts import floats
from ltlcert.search.task import Task

_CONFIRMED = 3  # runs of a batch that are followed exactly
_SEEDS = 6  # from which Newton's method sets out
_ITERATIONS = 60  # At a double zero each one only halves the distance.
_PROGRESS = 0.9  # An iteration must shrink the room to this share.
_ZERO = 1e-24  # The share of its usual size at which a room that only touches zero is taken to be zero.
_CLEAR = 1e-9  # The share by which floats must miss a domain to be believed without exact arithmetic.
_DENOMINATORS = (1, 16, 1000, 10**7)  # of the fractions that are tried near an exact zero
_BITS, _BITS_PER_STEP = 128, 4  # of intervals around a run, which widen at every step


def note_undefined(task: Task, batch: Batch) -> None:
    """Record the earliest undefined step of the batch that counts and can be confirmed."""
    simulator = task.simulator
    if not simulator.step.partial or _is_sure(task):
        return
    lost = np.isnan(batch.states[1:, 0]) & _open(batch)
    steps = np.where(lost.any(axis=0), lost.argmax(axis=0), batch.steps)
    for index in np.argsort(steps, kind="stable")[: min(_CONFIRMED, lost.any(axis=0).sum())]:
        sample, step = batch.samples[index], int(steps[index])
        run = simulator.exact(sample, step + 1)
        if _record(task, run, step):
            return
        x, w = batch.states[step, :, index, None], simulator.inputs([sample], step + 1)[step]
        rooms = _rooms(simulator, x, w)[:, 0]
        outside = ~_poles(simulator) & (rooms < -_CLEAR * max(1.0, np.abs(x).max()))
        if outside.any() and not task.journal.undefined:
            task.journal.undefined = Breakdown(run, step, simulator.step.partial[outside.argmax()], False)


def seeking_undefined(task: Task, batch: Batch) -> Strategy:
    """Drive the arguments that come nearest to the edge of their domain onto it, by Newton's method."""
    simulator, (steps, n, runs) = task.simulator, batch.states[:-1].shape
    inputs = simulator.inputs(batch.samples, steps)
    x, w = batch.states[:-1].transpose(1, 0, 2), inputs.transpose(1, 0, 2)
    rooms = np.abs(_rooms(simulator, x.reshape(n, -1), w.reshape(len(w), steps * runs))).reshape(
        -1, steps, runs
    )
    rooms[np.isnan(rooms) | ~_open(batch)] = np.inf
    sizes = np.where(rooms < np.inf, rooms, 0.0).max(axis=(1, 2)) + 1e-300
    yield task.simulation_cost(runs, steps)
    # An exact zero is easiest to hit early, so each node is tried at step 0 as well as where it is nearest.
    seeds = {
        (k, *map(int, np.unravel_index(own[:end].argmin(), own[:end].shape))): own[:end].min() / sizes[k]
        for k, own in enumerate(rooms)
        for end in (1, 2, steps)
    }
    nearest = sorted((seed for seed in seeds if seeds[seed] < 1), key=seeds.__getitem__)[:_SEEDS]
    for k, step, index in sorted(nearest, key=lambda seed: seed[1]):
        if task.journal.undefined is None:
            yield from _Descent(task, batch.samples[index], k, step, sizes[k]).strategy()


def confirmed(system: System, run: Run, steps: int) -> Breakdown | None:
    """Where the run is undefined within so many steps, if exact arithmetic shows that it is."""
    box, bits = point_box(run.initial), _BITS + _BITS_PER_STEP * steps
    for step in range(steps):
        tick()
        inputs = point_box(run.input_at(step))
        try:
            box = tuple(side.rounded_out(bits) for side in hull(system.image(Region(box), inputs, bits)))
        except Undefined as stop:
            node, before = system.nodes[stop.node], system.lift(Region(box), inputs, stop.node, bits)
            assert before is not None, "the run has a point here"
            values = join(bound(p, part.box) for part, p in pieces(node.argument, before))
            return Breakdown(run, step, stop.node) if _all_outside(node.function, values) else None
    return None


class _Descent:
    """Newton's method on the room of one partial node at one step, over the start and the inputs."""

    def __init__(self, task: Task, sample: Sample, k: int, step: int, size: float) -> None:
        self.task, self.simulator, self.k, self.step, self.size = task, task.simulator, k, step, size
        self.anchor, self.is_pole = sample.initial, bool(_poles(task.simulator)[k])
        box = (*self.simulator.initial.box_of(sample.initial), *task.system.input_box * (step + 1))
        self.lows, self.highs = floats(tuple(s.lo for s in box)), floats(tuple(s.hi for s in box))
        self.point = np.append(floats(sample.initial), self.simulator.inputs([sample], step + 1))

    def strategy(self) -> Strategy:
        room, slopes = yield from self._descend(self.highs - self.lows)
        if abs(room) > _CLEAR * self.size and (self.is_pole or room > 0):
            return
        if any(map(self._is_undefined, self._runs())) or not np.abs(slopes).any():
            return
        # Make all coordinates short but the one that matters most, and solve for that.
        free = np.arange(len(slopes)) == np.abs(slopes * (self.highs - self.lows)).argmax()
        short = np.clip(
            [float(fraction_near(c, _DENOMINATORS[2])) for c in self.point], self.lows, self.highs
        )
        self.point = np.where(free, self.point, short)
        yield from self._descend(free * (self.highs - self.lows))
        runs = list(self._runs())
        if not any(map(self._is_undefined, runs)) and runs and self._crosses(free) and self._counts(runs[-1]):
            node = self.simulator.step.partial[self.k]
            self.task.journal.undefined = Breakdown(runs[-1], self.step, node, exact=False)

    def _descend(self, widths: Array) -> Generator[float, None, tuple[float, Array]]:
        room, slopes = self._room(self.point)
        for _ in range(_ITERATIONS):
            yield 4 * self.task.simulation_cost(1, self.step + 1)
            downhill = -np.sign(room) * slopes
            stuck = np.where(downhill > 0, self.point >= self.highs, self.point <= self.lows)
            move = np.where(stuck, 0.0, slopes * widths**2)
            if not abs(room) > _ZERO * self.size or (room < 0 and not self.is_pole) or not move @ slopes > 0:
                break
            aim = room if self.is_pole else 2 * room  # An edge is to be passed, and a pole to be hit.
            point = np.clip(self.point - move * aim / (move @ slopes), self.lows, self.highs)
            after, own = self._room(point)
            if np.isnan(after) or (after < 0 and not self.is_pole):  # NaN: an earlier step is undefined.
                self.point, room, slopes = point, -0.0 if np.isnan(after) else after, own
                break
            if abs(after) > _PROGRESS * abs(room):
                break
            self.point, room, slopes = point, after, own
        return room, slopes

    def _room(self, point: Array) -> tuple[float, Array]:
        """With its slopes."""
        stepper, system = self.simulator.step, self.task.system
        states, inputs = self._followed(point)
        here = np.append(states[-1], inputs[-1])[:, None]
        nudges = 1e-7 * np.append(self.simulator.scale, [float(s.radius) or 1.0 for s in system.input_box])
        around = np.hstack([here, here + np.diag(nudges), here - np.diag(nudges)])
        rooms = _rooms(self.simulator, around[: system.dimension], around[system.dimension :])[self.k]
        up, down = np.split(rooms[1:], 2)
        pull = Pull(self.step, np.nan_to_num((up - down) / (2 * nudges)))
        return float(rooms[0]), np.append(*adjoint(stepper, states, inputs, [pull]))

    def _crosses(self, free: Array) -> bool:
        """Whether the room is about zero and has both signs, and no test that may guard it changes there."""
        nudge = 1e-6 * free * (self.highs - self.lows)
        points = [np.clip(self.point + s * nudge, self.lows, self.highs) for s in (-1, 0, 1)]
        low, here, high = (self._room(point)[0] for point in points)
        crosses = low * high < 0 and abs(here) < 1e-3 * min(abs(low), abs(high))
        return crosses and self._tests(points[0]) == self._tests(points[2])

    def _tests(self, point: Array) -> list[bool]:
        """For each inequality on which the system switches, its truth at the last step."""
        system, (states, inputs) = self.task.system, self._followed(point)
        with np.errstate(all="ignore"):
            values = np.nan_to_num(self.simulator.step.nodes(states[-1, :, None], inputs[-1, :, None]))
        exact = [from_float(value) for value in values[:, 0]]
        return [i.slack(exact) > 0 for test in system.tests for i in inequalities(test)]

    def _followed(self, point: Array) -> tuple[Array, Array]:
        """The states and the inputs at each step."""
        n = self.task.system.dimension
        inputs = point[n:].reshape(self.step + 1, -1)
        return self.simulator.follow(point[:n, None], inputs[:-1, :, None])[:, :, 0], inputs

    def _runs(self) -> Iterator[Run]:
        """Runs near the point, with ever longer numbers."""
        system = self.task.system
        n, m = system.dimension, len(system.inputs)
        for exact in (
            *([fraction_near(c, most) for c in self.point] for most in _DENOMINATORS),
            [*map(from_float, self.point)],
        ):
            start = tuple(
                c if hi > lo else a for c, a, lo, hi in zip(exact, self.anchor, self.lows, self.highs)
            )
            inputs = tuple(tuple(exact[n + t * m : n + (t + 1) * m]) for t in range(self.step + 1))
            if is_start(system, start) and all(inside(point_box(w), system.input_box) for w in inputs):
                yield Run(start, inputs[:-1], inputs[-1:])

    def _is_undefined(self, run: Run) -> bool:
        found = confirmed(self.task.system, run, self.step + 1)
        if found and self._counts(run, found.step):
            self.task.journal.undefined = found
        return _is_sure(self.task)

    def _counts(self, run: Run, step: int | None = None) -> bool:
        step = self.step if step is None else step
        states = self.simulator.follow(floats(run.initial)[:, None], self.simulator.inputs_of(run, step + 1))
        return bool(_open(Batch([], states, self.task.monitor.read(states)))[step, 0])


def _record(task: Task, run: Run, step: int) -> bool:
    task.journal.undefined = confirmed(task.system, run, step + 1) or task.journal.undefined
    return _is_sure(task)


def _is_sure(task: Task) -> bool:
    return task.journal.undefined is not None and task.journal.undefined.exact


def _open(batch: Batch) -> NDArray[np.bool_]:
    """For each step and run, whether the automaton still needs what the step computes."""
    unreadable = np.isnan(batch.reading.labels[:, :-1]).any(axis=0)
    return np.asarray(np.arange(batch.steps)[:, None] + ~unreadable < batch.reading.alive_for)


def _rooms(simulator: Simulator, x: Array, w: Array) -> Array:
    """For each partial node and each column, a measure that is zero at the edge of the node's domain."""
    system, nodes = simulator.system, simulator.step.nodes
    with np.errstate(all="ignore"):
        arguments = nodes.arguments(np.nan_to_num(nodes(x, w)))[system.first_node :]
        rooms = [float_function(system.nodes[i].function).room for i in simulator.step.partial]
        found = np.array([room(arguments[i]) for i, room in zip(simulator.step.partial, rooms) if room])
    return np.where(np.isnan(x[0]), np.nan, found)


def _poles(simulator: Simulator) -> NDArray[np.bool_]:
    return np.array(
        [float_function(simulator.system.nodes[i].function).poles for i in simulator.step.partial]
    )


def _all_outside(function: Function, values: Interval) -> bool:
    if function.name in ("asin", "acos"):
        return values.lo > 1 or values.hi < -1
    power = function.name == "power"
    refuses_negatives = function.name in ("require", "log") or (power and function.exponent.q > 1)
    refuses_zero = function.name == "log" or (power and function.exponent < 0)
    if refuses_negatives:
        return values.hi < 0 or (refuses_zero and values.hi == 0)
    return refuses_zero and values.lo == 0 == values.hi
