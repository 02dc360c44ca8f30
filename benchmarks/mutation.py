"""Count the small edits to the kernel that its tests notice. It needs `fork`.

    python benchmarks/mutation.py [OPTIONS] [TESTS ...]

The tests run once, to learn which lines each one reaches. Each edit is then made in memory, in a fork, and
the tests that reach its line run until one fails or `--seconds` of them have passed: first those in which
the line raises, and otherwise the quickest, with a discount for the file's own tests and for those that have
caught other edits to it. That takes a fraction of a second for most edits, where a tool that starts pytest
afresh takes several. Only the bodies of functions are edited.
"""

from __future__ import annotations

import argparse
import ast
import copy
import functools
import gc
import importlib
import multiprocessing
import os
import random
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parents[1]
KERNEL = ROOT / "ltlcert" / "kernel"
TESTS = ["tests/kernel", "tests/verification", "tests/upgrade", "tests/translation"]
ENDLESS = 4  # An edit that takes this many times the tests' own time, and a second more, has hung them.
FOLLOWED = 20  # Calls of a function in one test. After so many, all its lines count as reached.
MEMORY = 2 * 10**9  # Bytes of address space. An edit may make a loop that fills the memory.

_SIGNS = [(ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Eq, ast.NotEq), (ast.Add, ast.Sub), (ast.And, ast.Or)]
_WORDS = [("min", "max"), ("all", "any"), ("floor", "ceil"), ("lo", "hi"), ("lo_open", "hi_open")]
SWAPS: dict[Any, Any] = {a: b for pair in (*_SIGNS, *_WORDS) for a, b in (pair, pair[::-1])}


class Mutant(NamedTuple):
    path: Path
    function: ast.FunctionDef
    node: Any
    changed: ast.AST

    def __str__(self) -> str:
        before, after = (
            ast.unparse(ast.copy_location(n, self.node)).split("\n")[0][:90]
            for n in (self.node, self.changed)
        )
        place = f"{self.path.relative_to(KERNEL)}:{self.node.lineno}:{self.node.col_offset}"
        return f"{place}: {before}  ->  {after}"


class Trace(NamedTuple):
    seconds: float
    test: int
    lines: set[tuple[str, int]]
    raising: set[tuple[str, int]]


def edits(node: ast.AST) -> Iterator[ast.AST]:
    """What may stand in the node's place."""

    def but(**fields: Any) -> ast.AST:
        return type(node)(**{**dict(ast.iter_fields(node)), **fields})

    match node:
        case ast.Compare(ops=ops):
            for at, op in enumerate(ops):
                if type(op) in SWAPS:
                    yield but(ops=[*ops[:at], SWAPS[type(op)](), *ops[at + 1 :]])
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in SWAPS:
            yield but(op=SWAPS[type(op)]())
        case ast.UnaryOp(op=ast.Not() | ast.USub(), operand=operand):
            yield copy.copy(operand)  # It is given the node's place, and the operand must keep its own.
        case ast.Constant(value=bool(value)):
            yield but(value=not value)
        case ast.Name(id="min" | "max" | "all" | "any" as name, ctx=ast.Load()):
            yield but(id=SWAPS[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in SWAPS:
            yield but(attr=SWAPS[name])
        case ast.Expr(value=ast.Call(func=ast.Name(id=name))) if name != "tick":
            yield ast.Pass()  # Most of these are checks.
        case ast.For(iter=items):
            listed = ast.Call(ast.Name("list", ast.Load()), [items], [])
            yield but(iter=ast.Subscript(listed, ast.Slice(upper=ast.Constant(1)), ast.Load()))


def mutants(path: Path) -> Iterator[Mutant]:
    top = ast.parse(path.read_text(encoding="utf-8")).body
    members = [member for node in top for member in (node.body if isinstance(node, ast.ClassDef) else [node])]
    for function in (member for member in members if isinstance(member, ast.FunctionDef)):
        stack: list[ast.AST] = list(function.body)
        while stack:
            if not isinstance(node := stack.pop(), ast.Raise | ast.JoinedStr):  # Messages decide nothing.
                yield from (Mutant(path, function, node, changed) for changed in edits(node))
                stack += ast.iter_child_nodes(node)


def install(mutant: Mutant, module: ast.Module, functions: list[FunctionType]) -> None:
    """Give the edited code to the loaded function, and to the named closures that it has made."""

    def place(node: Any) -> tuple[Any, ...]:
        return type(node), *(getattr(node, key, None) for key in ast.expr._attributes)

    class Edit(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            if place(node) == place(mutant.node):
                return ast.copy_location(copy.deepcopy(mutant.changed), node)
            return self.generic_visit(node)

    def codes(code: CodeType) -> Iterator[CodeType]:
        for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
            yield from (inner, *codes(inner))

    def is_edited(code: CodeType) -> bool:
        return mutant.function.name in code.co_qualname.split(".") and code.co_name.isidentifier()

    whole = compile(ast.fix_missing_locations(Edit().visit(module)), mutant.path, "exec", dont_inherit=True)
    edited = {(c.co_qualname, c.co_firstlineno): c for c in codes(whole) if is_edited(c)}
    for function in functions:
        old = function.__code__
        if old.co_filename == str(mutant.path) and (old.co_qualname, old.co_firstlineno) in edited:
            function.__code__ = edited[old.co_qualname, old.co_firstlineno]


def forked(work: Callable[[], Any]) -> Any:
    """What `work` returns in a process of its own, or None if that dies."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    if (child := os.fork()) == 0:
        try:
            theirs.send(work())
        finally:
            os._exit(0)
    theirs.close()
    try:
        return ours.recv()
    except EOFError:
        return None
    finally:
        os.waitpid(child, 0)


def passes(item: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(item, log=False))


def traces(items: list[pytest.Item]) -> list[Trace]:
    """For each test that passes: its time, and the kernel's lines that it reaches."""
    found, lines, raising, calls = [], set[tuple[str, int]](), set[tuple[str, int]](), Counter[int]()

    def on_line(frame: FrameType, event: str, _: Any) -> Any:
        (raising if event == "exception" else lines).add((frame.f_code.co_filename, frame.f_lineno))
        return on_line

    def on_call(frame: FrameType, *_: Any) -> Any:
        if not (code := frame.f_code).co_filename.startswith(kernel):
            return None
        calls[id(code)] += 1
        if calls[id(code)] == FOLLOWED:
            lines.update((code.co_filename, line) for _, _, line in code.co_lines() if line)
        return on_line if calls[id(code)] < FOLLOWED else None

    kernel = str(KERNEL)
    sys.settrace(on_call)
    for index, item in enumerate(items):
        forget()
        start = time.process_time()
        if passes(item):
            found.append(Trace(time.process_time() - start, index, set(lines), set(raising)))
        lines.clear()
        raising.clear()
        calls.clear()
    sys.settrace(None)
    return sorted(found)


def forget() -> None:
    """Empty the caches, whose answers would hide a line or an edit."""
    for cache in _caches():
        cache.cache_clear()


@functools.cache
def _caches() -> list[Any]:
    cached = (thing for thing in gc.get_objects() if type(thing) is type(_caches))
    return [thing for thing in cached if (thing.__module__ or "").startswith("ltlcert.kernel")]


class Campaign:
    """A pytest plugin that runs the mutants in place of the tests."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.kills = defaultdict[Path, Counter[int]](Counter)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        options, paths = self.options, sorted(KERNEL.rglob("*.py"))
        for path in paths:
            importlib.import_module(
                ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            )
        self.items, self.traces = session.items, traces(session.items)
        self.functions = [thing for thing in gc.get_objects() if type(thing) is FunctionType]
        forget()
        every = [
            m for path in paths for m in mutants(path) if any(text in str(m) for text in options.only or [""])
        ]
        if options.again:
            listed = {line.partition(": ")[2] for line in options.again.read_text("utf-8").splitlines()}
            every = [mutant for mutant in every if str(mutant) in listed]
        chosen = random.Random(options.seed).sample(range(len(every)), min(options.sample, len(every)))
        gc.freeze()
        counts = Counter[str]()
        for mutant in (every[at] for at in sorted(chosen)):
            fate = self.fate(mutant)
            counts[fate] += 1
            if fate != "killed":
                print(f"{fate}: {mutant}", flush=True)
        print(f"{len(chosen)} of {len(every)} edits; {len(self.traces)} of {len(self.items)} tests pass")
        print(", ".join(f"{count} {fate}" for fate, count in counts.most_common()))
        return True

    def fate(self, mutant: Mutant) -> str:
        line, name = (str(mutant.path), mutant.node.lineno), mutant.path.stem
        kills = self.kills[mutant.path]

        def rank(trace: Trace) -> tuple[bool, float]:
            own = name in self.items[trace.test].path.stem
            return line not in trace.raising, trace.seconds / (1 + 4 * own + 4 * kills[trace.test])

        reaching = sorted((trace for trace in self.traces if line in trace.lines), key=rank)
        chosen, total = list[int](), 0.0
        for trace in reaching:
            if not chosen or total + trace.seconds <= self.options.seconds:
                chosen.append(trace.test)
                total += trace.seconds
        if not chosen:
            return "not reached"

        def failures(indices: list[int], edited: bool) -> list[int]:
            try:
                if edited:
                    install(mutant, ast.parse(mutant.path.read_text(encoding="utf-8")), self.functions)
            except ValueError:  # The edit changed what a closure holds. No test has noticed it.
                return []
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            signal.setitimer(signal.ITIMER_PROF, ENDLESS * total + 1)
            return list(islice((index for index in indices if not passes(self.items[index])), 1))

        failed = forked(lambda: failures(chosen, True))
        if not failed:
            return "hung" if failed is None else "survived"
        if not kills[failed[0]] and forked(lambda: failures(failed, False)) != []:  # It fails anyway.
            self.traces = [trace for trace in self.traces if trace.test not in failed]
            return self.fate(mutant)
        kills.update(failed)
        return "killed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tests", nargs="*", default=TESTS)
    parser.add_argument("--sample", type=int, default=10**9, help="this many edits, chosen at random")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10, help="of tests for each edit")
    parser.add_argument("--only", action="append", help="edits whose line in the output has this text")
    parser.add_argument(
        "--again", type=lambda name: Path(name).resolve(), help="edits that this output lists"
    )
    options = parser.parse_args()
    os.chdir(ROOT)
    quiet = ["-qq", "-s", "--tb=no", "-p", "no:cacheprovider", "-k", "not fuzz"]
    pytest.main([*quiet, *options.tests], plugins=[Campaign(options)])


if __name__ == "__main__":
    main()
