"""Walks over directed graphs. None recurses, and none costs the import of networkx."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

from ltlcert.kernel.clock import tick

Node = TypeVar("Node", bound=Hashable)


def components(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> Iterator[list[Node]]:
    """The strongly connected components that the roots reach, each after all those that it reaches.

    This is the path-based algorithm. It asks for the successors of each node once.
    """
    position: dict[Node, int] = {}  # in `path`, or -1 once the node's component is out
    path: list[Node] = []
    heads: list[int] = []  # where in `path` the components under way begin
    calls = [(-1, iter(roots))]
    while calls:
        here, rest = calls[-1]
        for node in rest:
            if node not in position:
                tick()
                position[node] = len(path)
                heads.append(len(path))
                calls.append((len(path), iter(successors(node))))
                path.append(node)
                break
            while position[node] >= 0 and position[node] < heads[-1]:
                heads.pop()
        else:
            calls.pop()
            if heads and heads[-1] == here:
                component = path[heads.pop() :]
                del path[here:]
                position.update(dict.fromkeys(component, -1))
                yield component


def depths(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> dict[Node, int]:
    """The distance from the roots to each node that they reach."""
    depth = dict.fromkeys(roots, 0)
    for node in (queue := list(depth)):
        queue += (new := [other for other in dict.fromkeys(successors(node)) if other not in depth])
        depth |= dict.fromkeys(new, depth[node] + 1)
    return depth


def shrink(nodes: set[Node], stays: Callable[[Node], bool], watchers: Mapping[Node, Iterable[Node]]) -> None:
    """Reduce `nodes`, in place, to its greatest subset in which every node `stays`.

    `stays` reads `nodes`, monotonically; `watchers[n]` are the nodes for which it may read n.
    """
    doubtful = set(nodes)
    while doubtful:
        tick()
        node = doubtful.pop()
        if not stays(node):
            nodes.remove(node)
            doubtful.update(other for other in watchers.get(node, ()) if other in nodes)
