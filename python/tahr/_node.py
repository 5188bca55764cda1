"""Formulas as graphs of plain objects, and their flat form for pickle and for the native module."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from typing_extensions import Self


Row = tuple[str, object, list[int]]
"""An operation, its datum, and the places of its arguments among the earlier rows."""

PICKLE_FORMAT = 1


def check_format(state: dict[str, Any]) -> dict[str, Any]:
    if state["format"] != PICKLE_FORMAT:
        raise ValueError(f"this version reads pickles of format {PICKLE_FORMAT}, but found {state['format']}")
    return state


class Node:
    """An operation on other nodes. It never changes."""

    __slots__ = ("_args", "_datum", "_operation")
    _kinds: ClassVar[dict[str, type[Node]]] = {}
    _operation: str
    _datum: object
    _args: tuple[Node, ...]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        Node._kinds.setdefault(cls.__name__, cls)

    @classmethod
    def _of(cls, operation: str, *args: Node, datum: object = None) -> Self:
        node = object.__new__(cls)
        node._operation, node._datum, node._args = operation, datum, args
        return node

    def _become(self, other: Node) -> None:
        self._operation, self._datum, self._args = other._operation, other._datum, other._args

    # Pickle would recurse, and a long sum is as deep as it is long.
    def __getstate__(self) -> dict[str, Any]:
        nodes = ordered([self])
        kinds = [type(node).__name__ for node in nodes]
        return {"format": PICKLE_FORMAT, "kinds": kinds, "rows": tabulate(nodes)[0]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        nodes: list[Node] = []
        for kind, (operation, datum, places) in zip(check_format(state)["kinds"], state["rows"], strict=True):
            args = (nodes[place] for place in places)
            nodes.append(Node._kinds.get(kind, Node)._of(operation, *args, datum=datum))
        self._become(nodes[-1])


def ordered(roots: Iterable[Node]) -> list[Node]:
    """Every node below the roots once, each after its arguments."""
    done: dict[int, Node] = {}
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, has_args = stack.pop()
        if has_args:
            done.setdefault(id(node), node)
        elif id(node) not in done:
            stack.append((node, True))
            stack.extend((arg, False) for arg in reversed(node._args))
    return list(done.values())


def tabulate(nodes: list[Node]) -> tuple[list[Row], dict[int, int]]:
    """The rows of ordered nodes, and the place of each node by its `id`."""
    places = {id(node): place for place, node in enumerate(nodes)}
    rows = [(node._operation, node._datum, [places[id(arg)] for arg in node._args]) for node in nodes]
    return rows, places


def table(root: Node) -> list[Row]:
    """The rows of one formula, of which the last is its root."""
    return tabulate(ordered([root]))[0]
