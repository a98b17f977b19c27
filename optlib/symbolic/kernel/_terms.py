"""Vectors and scalars, as sums of terms with exact weights.

A vector is a sum of `Unknown` vectors. A scalar is a sum of values of a function, of inner products
of unknowns, and of a constant.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from optlib.symbolic.kernel._numbers import Letter, Number, letters_in


@dataclass(frozen=True, eq=False)
class Unknown:
    """A vector that is not known.

    Attributes:
        index: Its place in its space.
        kind: ``"point"``, ``"minimizer"``, ``"gradient"`` or ``"projection"``.
        of: The class of functions, for a minimizer or a gradient.
        at: The point whose gradient or projection it is.
        within: The closed convex set that it lies in. Any object may stand for one.
    """

    index: int
    kind: str
    space: "VectorSpace" = field(repr=False)
    of: Any = field(default=None, repr=False)
    at: "Sum | None" = field(default=None, repr=False)
    within: object = field(default=None, repr=False)

    @property
    def vector(self) -> "Sum":
        return Sum({self: Fraction(1)})


class Value(NamedTuple):
    """The value of a function at the point where `gradient` is taken."""

    gradient: Unknown


class Product(NamedTuple):
    """The inner product of two unknowns, the earlier one first."""

    u: Unknown
    v: Unknown


class Constant(NamedTuple):
    """The number 1."""


ONE = Constant()
Term = Unknown | Value | Product | Constant


class Sum(dict[Any, Number]):
    """A vector or a scalar: the weight of each `Term`, without the zeros. It is never changed."""

    @staticmethod
    def of(terms: Iterable[tuple[Term, Number]]) -> "Sum":
        """Add up the weights of equal terms."""
        total: dict[Term, Number] = {}
        for term, weight in terms:
            total[term] = total[term] + weight if term in total else weight
        return Sum({term: weight for term, weight in total.items() if weight})

    def __add__(self, other: "Sum") -> "Sum":
        return Sum.of([*self.items(), *other.items()])

    def __neg__(self) -> "Sum":
        return Sum({term: -weight for term, weight in self.items()})

    def __sub__(self, other: "Sum") -> "Sum":
        return self + -other

    def __mul__(self, factor: Number) -> "Sum":
        return Sum.of((term, weight * factor) for term, weight in self.items())

    def __matmul__(self, other: "Sum") -> "Sum":
        return Sum.of(
            (Product(u, v) if u.index <= v.index else Product(v, u), a * b)
            for u, a in self.items()
            for v, b in other.items()
        )

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash

    def __repr__(self) -> str:
        return repr(sorted(map(repr, self.items())))

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.items()))

    @property
    def number(self) -> "Number | None":
        """The constant, if there is no other term."""
        return self.get(ONE, Fraction(0)) if self.keys() <= {ONE} else None


def constant(number: Number) -> Sum:
    """A number as a scalar."""
    return Sum.of([(ONE, number)])


@dataclass(frozen=True)
class Measure(Letter):
    """A letter for the scalar `of`, or if `is_norm` for the norm of the vector `of`."""

    of: Sum
    is_norm: bool = False

    def parts(self) -> Iterable[Number]:
        return self.of.values()

    @property
    def definition(self) -> Sum:
        """A scalar that is 0."""
        if self.is_norm:
            return constant(self.number**2) - self.of @ self.of
        return constant(self.number) - self.of


class VectorSpace:
    """A space of any dimension from 1 up, with the unknowns that have been named in it."""

    def __init__(self) -> None:
        self.unknowns: list[Unknown] = []
        self._images: dict[tuple[Any, Sum, object], Unknown] = {}

    def new(
        self, kind: str, of: Any = None, at: Sum | None = None, within: object = None
    ) -> Unknown:
        self.unknowns.append(Unknown(len(self.unknowns), kind, self, of, at, within))
        return self.unknowns[-1]

    def image(self, at: Sum, of: Any = None, within: object = None) -> Unknown:
        """The gradient `of` a function at a point, or the point's projection `within` a set."""
        if (of, at, within) not in self._images:
            kind = "projection" if of is None else "gradient"
            self._images[of, at, within] = self.new(kind, of, at, within)
        return self._images[of, at, within]


def unknowns_of(term: Term) -> tuple[Unknown, ...]:
    """The unknowns that a term names."""
    return (term,) if isinstance(term, Unknown) else tuple(term)


def contents(sums: Iterable[Sum]) -> tuple[list[Unknown], list[Letter]]:
    """All the unknowns and all the letters that some sums are built on, the earliest first."""
    unknowns: dict[Unknown, None] = {}
    letters: dict[Letter, None] = {}
    waiting = list(sums)
    for total in waiting:
        for unknown in (u for term in total for u in unknowns_of(term) if u not in unknowns):
            unknowns[unknown] = None
            waiting += [unknown.at] if unknown.at else []
        for letter in (x for x in letters_in(total.values()) if x not in letters):
            letters[letter] = None
            waiting += [letter.of] if isinstance(letter, Measure) else []
    return sorted(unknowns, key=lambda u: u.index), sorted(letters, key=lambda x: x.order)
