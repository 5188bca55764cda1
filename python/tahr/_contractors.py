"""Contractors and separators. They name their variables, and are built for the model that they meet."""

from __future__ import annotations

import atexit
import operator
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias, TypeVar, Union, cast, overload

from . import _native
from ._expr import Constraint, Constraints, Range, constraints, is_collection
from ._model import Boxes, Key, Model, as_array, as_model
from ._native import Interval
from ._node import Node, table
from ._results import Paving

ContractorLike: TypeAlias = Union["Contractor", Constraints, Callable[[list[Interval]], Sequence[Interval]]]
SeparatorLike: TypeAlias = Union["Separator", Constraints, Paving]
Conditions: TypeAlias = Constraints | None
S = TypeVar("S", bound="_Set")

atexit.register(_native.end_callbacks)


class _Set(Node):
    __slots__ = ()

    def __bool__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} has no truth value; combine with `&` and `|`")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._operation.partition('.')[2]}>"


class Contractor(_Set):
    """Shrinks boxes without losing any point of some set. `a & b` runs both, and `a | b` is the union."""

    __slots__ = ()

    def __init__(self, source: ContractorLike, *, key: str | None = None) -> None:
        """From a constraint, or from a function.

        The function gets a list with an `Interval` for each variable of the model, and returns such a list.
        An empty interval in it says that the box holds no point of the set.

        Nothing can tell whether two functions mean the same set. So a paving that used a function resumes only
        with this very contractor, a pickle of it, or one whose function has the same `key`.
        """
        if isinstance(source, Contractor):
            self._become(source)
        elif isinstance(source, Constraint) or is_collection(source):
            self._become(hc4(cast(Constraints, source)))
        elif callable(source):
            self._become(Node._of("contractor.function", datum=(source, key or uuid.uuid4().hex)))
        else:
            raise TypeError(f"expected a contractor, a constraint or a function, but found {source!r}")

    def __and__(self, other: ContractorLike) -> Contractor:
        return _joined(Contractor, "contractor.and", self, Contractor(other))

    def __rand__(self, other: ContractorLike) -> Contractor:
        return Contractor(other) & self

    def __or__(self, other: ContractorLike) -> Contractor:
        return _joined(Contractor, "contractor.or", self, Contractor(other))

    def __ror__(self, other: ContractorLike) -> Contractor:
        return Contractor(other) | self

    def fixpoint(self, ratio: float = 0.1) -> Contractor:
        """This contractor, again and again while some side loses more than the share `ratio` of its width."""
        if not 0 <= ratio <= 1:
            raise ValueError(f"the ratio is {ratio}, but it must be from 0 to 1")
        return Contractor._of("contractor.fixpoint", self, datum=float(ratio))

    def contract(self, domain: Model | Mapping[Key, Range]) -> Boxes | None:
        """What is left of a domain, or `None` if nothing is."""
        left = _native.contract(table(self), as_model(domain)._native)
        return None if left is None else as_array(left)


class Separator(_Set):
    """A set that is known from both sides. `&`, `|` and `~` are intersection, union and complement."""

    __slots__ = ()

    def __init__(self, source: SeparatorLike) -> None:
        """The set where a constraint is defined and true, or the set of a `Paving`, as far as that knows it."""
        if isinstance(source, Separator):
            self._become(source)
        elif isinstance(source, Paving):
            self._become(Node._of("separator.paving", *source.variables, datum=source))
        elif isinstance(source, Constraint) or is_collection(source):
            self._become(Node._of("separator.of", *constraints(source)))
        else:
            raise TypeError(f"expected a separator, a paving or a constraint, but found {source!r}")

    @staticmethod
    def pair(*, outer: ContractorLike, inner: ContractorLike) -> Separator:
        """`outer` must keep every point of the set, and `inner` every point that is not in it."""
        return Separator._of("separator.pair", Contractor(outer), Contractor(inner))

    @property
    def outer(self) -> Contractor:
        """Removes only points outside the set."""
        return Contractor._of("contractor.outer", self)

    @property
    def inner(self) -> Contractor:
        """Removes only points of the set."""
        return Contractor._of("contractor.inner", self)

    def __and__(self, other: SeparatorLike) -> Separator:
        return _joined(Separator, "separator.and", self, Separator(other))

    def __or__(self, other: SeparatorLike) -> Separator:
        return _joined(Separator, "separator.or", self, Separator(other))

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Separator:
        return Separator._of("separator.not", self)


def _joined(kind: type[S], operation: str, first: Node, second: Node) -> S:
    """A chain of one operator stays flat, since the native side recurses into what is nested."""
    return kind._of(operation, *(first._args if first._operation == operation else (first,)), second)


def enclosing(outer: ContractorLike) -> Separator:
    """The set of a contractor, of which no point can be proved a member."""
    return Separator.pair(outer=outer, inner=Contractor._of("contractor.and"))


def _on_constraints(name: str, conditions: Conditions) -> Contractor:
    parts = [] if conditions is None else constraints(conditions)
    return Contractor._of(f"contractor.{name}", *parts, datum=conditions is None)


def hc4(conditions: Conditions = None) -> Contractor:
    """Propagation over forward-backward contractors, on these constraints or else on the model's."""
    return _on_constraints("hc4", conditions)


def mohc(conditions: Conditions = None) -> Contractor:
    """Propagation that exploits monotonicity, on these constraints or else on the model's."""
    return _on_constraints("mohc", conditions)


def newton(conditions: Conditions = None) -> Contractor:
    """Interval Newton, on these equations or else on the model's."""
    return _on_constraints("newton", conditions)


def polytope_hull(conditions: Conditions = None) -> Contractor:
    """The hull of the affine relaxation of these constraints, or else of the model's."""
    return _on_constraints("polytope_hull", conditions)


def default_contractor(conditions: Conditions = None) -> Contractor:
    """The contractor that `solve` uses by default, on these constraints or else on the model's."""
    return _on_constraints("default", conditions)


def acid(inner: ContractorLike) -> Contractor:
    """Adaptive shaving: cuts variables into slices, and keeps what `inner` leaves of them."""
    return Contractor._of("contractor.acid", Contractor(inner))


@overload
def at_least(count: int, parts: Iterable[Constraints]) -> Constraint: ...  # type: ignore[overload-overlap]
@overload
def at_least(count: int, parts: Iterable[SeparatorLike]) -> Separator: ...  # type: ignore[overload-overlap]
@overload
def at_least(count: int, parts: Iterable[ContractorLike]) -> Contractor: ...
def at_least(count: int, parts: Iterable[Any]) -> Node:
    """The q-intersection: the points in at least `count` of the sets."""
    listed = [Constraint(part) if is_collection(part) else part for part in parts]
    count = operator.index(count)
    if count < 0:
        raise ValueError(f"the count is {count}, but it cannot be below zero")
    if all(isinstance(part, Constraint) for part in listed):
        return Constraint._of("at_least", *listed, datum=count)
    if any(isinstance(part, (Separator, Paving)) for part in listed):
        return Separator._of("separator.at_least", *map(Separator, listed), datum=count)
    return Contractor._of("contractor.at_least", *map(Contractor, listed), datum=count)
