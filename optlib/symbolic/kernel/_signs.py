"""Why a number is not negative: it is a sum of products of conditions and of squares.

A search puts such a sum together from the rules of `Signed`, each of which multiplies it out.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, Self

from optlib.symbolic.kernel._numbers import (
    Free,
    Letter,
    Number,
    Power,
    Ratio,
    Root,
    common_letters,
    denominator,
    letters_of,
    quotient,
    ring,
    spread,
)


class Rejected(Exception):
    """The kernel does not accept a step. `number` is the one at fault, if there is one."""

    def __init__(self, reason: str, number: "Number | None" = None) -> None:
        super().__init__(reason)
        self.number = number


class Undefined(Rejected):
    """A denominator may be zero, or a root or a power may not exist."""


class Sealed:
    """A record that has no constructor: only the kernel's rules make one."""

    def __init__(self, *fields: Any, **named: Any) -> None:
        raise TypeError(f"only the kernel makes a {type(self).__name__}")

    @classmethod
    def _made(cls, *fields: Any) -> Self:
        record = object.__new__(cls)
        vars(record).update(zip(cls.__annotations__, fields, strict=True))
        return record


class Condition(NamedTuple):
    """``number >= 0``, ``number > 0`` or ``number == 0``."""

    number: Number
    relation: str


@dataclass(frozen=True, init=False, eq=False)
class Signed(Sealed):
    """`value` is at least 0, or above 0 if `strict`, given the conditions and letters `used`."""

    value: Number
    strict: bool
    used: frozenset[Condition | Letter]

    def __add__(self, other: "Signed") -> "Signed":
        strict = self.strict or other.strict
        return Signed._made(self.value + other.value, strict, self.used | other.used)

    def __mul__(self, other: "Signed") -> "Signed":
        strict = self.strict and other.strict
        return Signed._made(self.value * other.value, strict, self.used | other.used)

    def __truediv__(self, other: "Signed") -> "Signed":
        if not other.strict:
            raise Rejected("a divisor may be zero")
        return Signed._made(self.value / other.value, self.strict, self.used | other.used)


def assumed(condition: Condition) -> Signed:
    """A condition shows its own sign."""
    return Signed._made(condition.number, condition.relation == ">", frozenset([condition]))


def square(number: Number) -> Signed:
    """The square of a polynomial is not negative."""
    if letters_of(denominator(number)):
        raise Rejected("only a polynomial may be squared")
    strict = isinstance(number, Fraction) and number != 0
    return Signed._made(number * number, strict, frozenset(letters_of(number)))


def termwise(number: Number, signs: Mapping[Letter, Signed]) -> Signed | None:
    """A polynomial with positive coefficients, whose odd powers are of letters with `signs`."""
    if isinstance(number, Fraction):
        return Signed._made(number, number > 0, frozenset()) if number >= 0 else None
    known = {x: signs[x] for x in number.letters if x in signs and signs[x].value == x.number}
    strict = False
    for powers, coefficient in number.above.items():
        present = {x: power for x, power in zip(number.letters, powers, strict=True) if power}
        if coefficient < 0 or any(power % 2 and x not in known for x, power in present.items()):
            return None
        strict = strict or all(x in known and known[x].strict for x in present)
    used = frozenset(number.letters).union(*(sign.used for sign in known.values()))
    return Signed._made(number, strict, used) if number.below.is_ground else None


def dominant(a: Signed, b: Number, gap: Signed) -> Signed:
    """If a ≥ 0, and the `gap` a² - b² is not negative either, then a + b ≥ 0."""
    b_squared = square(b)
    if gap.value != a.value * a.value - b_squared.value:
        raise Rejected("the gap is not the difference of the squares")
    return Signed._made(a.value + b, gap.strict, a.used | gap.used | b_squared.used)


Finder = Callable[[Number, bool, "Conditions"], Signed | None]  # a search: it is not trusted


class Conditions:
    """All that is known of some letters, and which of it has been `used` so far.

    Attributes:
        known: Each condition that holds and each letter that exists, with the ranges and the
            conditions from `given` that this rests on.
    """

    def __init__(self, letters: Iterable[Letter], given: Iterable[Condition], find: Finder) -> None:
        self.find, letters = find, list(letters)
        self.used: set[Condition] = set()
        self.known: dict[Condition | Letter, frozenset[Condition]] = {}
        for letter in letters:
            if not isinstance(letter, Root | Power):
                self.known[letter] = frozenset()
        for condition in [*(c for letter in letters for c in range_of(letter)), *given]:
            self.known[condition] = frozenset([condition])
        for letter in letters:
            if isinstance(letter, Root | Power):
                self._admit(letter)

    def _admit(self, letter: Root | Power) -> None:
        """Add a root or a power, if what is known without it shows that it exists."""
        signs = [self._support(part, ">=") for part in letter.parts()]
        if None in signs:
            return
        support = frozenset[Condition]().union(*filter(None, signs))
        x, base = letter.number, letter.base
        if (positive := self._support(base, ">")) is not None:
            self.known[Condition(x, ">")] = support | positive
        self.known[letter] = self.known[Condition(x, ">=")] = support
        if isinstance(letter, Power):
            self.known[Condition((1 - x) * (1 - base), ">=")] = support
            if (further := self._support(letter.exponent.number - 1, ">=")) is not None:
                self.known[Condition((base - x) * (1 - base), ">=")] = support | further
        elif not letter.of_letter:
            self.known[Condition(x * x - base, "==")] = support

    def _support(self, number: Number, relation: str) -> frozenset[Condition] | None:
        """What ``number relation 0`` rests on, or None if it was not shown."""
        sign = self.find(number, relation == ">", self)
        if type(sign) is not Signed or sign.value != number:
            return None
        if relation == ">" and not sign.strict:
            return None
        needed = [*sign.used, *letters_of(number)]
        if not all(part in self.known for part in needed):
            return None
        return frozenset[Condition]().union(*(self.known[part] for part in needed))

    def shows(self, number: Number, relation: str) -> bool:
        """Is a number, where it is defined, ``>=``, ``>`` or ``==`` 0?"""
        if relation == "==":
            equalities = self._cancelling(number)
            support = None if equalities is None else [self.known[c] for c in equalities]
        else:
            found = self._support(number, relation)
            support = None if found is None else [found]
        self.used.update(*support or [])
        return support is not None

    def require_defined(self, number: Number) -> None:
        """Raise `Undefined` unless the number is exact, and has a value for all its letters."""
        if not isinstance(number, Fraction | Ratio):
            raise Rejected("a weight is not an exact number")
        for letter in letters_of(number):
            if letter not in self.known:
                raise Undefined("a letter may have no value", letter.number)
            self.used |= self.known[letter]
        below = denominator(number)
        if not (self.shows(below, ">") or self.shows(-below, ">")):
            raise Undefined("a denominator may be zero", 1 / below)

    @property
    def equalities(self) -> frozenset[Condition]:
        return frozenset(c for c in self.known if isinstance(c, Condition) and c.relation == "==")

    def reduced(self, number: Number, equalities: frozenset[Condition]) -> Number:
        """What is left when multiples of the equalities are taken from a number's numerator."""
        letters = common_letters(letters_of(number), *(letters_of(c.number) for c in equalities))
        if not letters:
            return number
        rational, basis = _basis(equalities, letters)
        above, below = spread(number, letters)
        divisor, rest = above.set_ring(rational).rem(basis).clear_denoms()
        return quotient(letters, *rest.set_ring(above.ring).cancel(below * int(divisor)))

    def _cancelling(self, number: Number) -> frozenset[Condition] | None:
        """Equalities that make the number 0: none, those of the roots, or else all."""
        if not number:
            return frozenset()
        of_roots = frozenset(c for c in self.equalities if c not in self.known[c])
        for equalities in dict.fromkeys([of_roots, self.equalities]):
            if equalities and not self.reduced(number, equalities):
                return equalities
        return None

    def restated(self, sign: Signed, number: Number) -> Signed:
        """The same sign for a polynomial that is equal by the equalities."""
        equalities = self._cancelling(sign.value - number)
        if equalities is None or letters_of(denominator(number)):
            raise Rejected("the two polynomials are not known to be equal")
        return Signed._made(number, sign.strict, sign.used | equalities | set(letters_of(number)))


@lru_cache(256)
def _basis(equalities: frozenset[Condition], letters: tuple[Letter, ...]) -> tuple[Any, list[Any]]:
    """A ring with fractions, and in it a Gröbner basis of what the equalities make 0."""
    import sympy
    from sympy.polys.groebnertools import groebner

    rational = ring(len(letters)).clone(domain=sympy.QQ)
    zeros = [spread(c.number, letters)[0].sqf_part() for c in equalities if c.number]
    return rational, groebner([zero.set_ring(rational) for zero in zeros], rational)


def range_of(letter: Letter) -> list[Condition]:
    """The conditions that keep a free letter within its range."""
    conditions = []
    if isinstance(letter, Free):
        for bound, side in ((letter.low, 1), (letter.high, -1)):
            if bound:
                room = (letter.number - bound.end) * side
                conditions.append(Condition(room, ">" if bound.is_open else ">="))
    return conditions
