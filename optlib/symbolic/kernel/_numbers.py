"""Exact numbers: fractions, and quotients of polynomials in letters.

SymPy does the arithmetic of the polynomials, and is loaded only once a letter is used.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

Number: TypeAlias = "Fraction | Ratio"
Polynomial = Any  # an element of one of SymPy's rings: it maps powers to coefficients
MOST_TERMS = 3000  # of a polynomial


class NotCovered(ValueError):
    """The method or the expression is not of the kind that symbols can follow."""


class Bound(NamedTuple):
    """An end of a range."""

    end: Number
    is_open: bool


class Letter:
    """A real number that is not known. Equal letters stand for the same number."""

    def parts(self) -> Iterable[Number]:
        """The numbers that it is defined by."""
        raise NotImplementedError

    @cached_property
    def order(self) -> tuple[int, str]:
        """Sorts a letter after those that it is defined by."""
        inner = (letter.order[0] for part in self.parts() for letter in letters_of(part))
        return 1 + max(inner, default=0), repr(self)

    @cached_property
    def number(self) -> "Ratio":
        return Ratio((self,), ring(1).gens[0], ring(1).one)


@dataclass(frozen=True)
class Free(Letter):
    """Any number in a range that is not empty. `kinds` may restrict it further, as "integer" does.

    Free letters are told apart by their `identity`. `formula` is the same number for SymPy.
    """

    name: str
    identity: str
    formula: Any = field(compare=False, repr=False)
    low: Bound | None = field(default=None, compare=False, repr=False)
    high: Bound | None = field(default=None, compare=False, repr=False)
    kinds: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def parts(self) -> Iterable[Number]:
        return [bound.end for bound in (self.low, self.high) if bound]


@dataclass(frozen=True)
class Root(Letter):
    """The s ≥ 0 with s² = `base`. It exists if `base` is not negative."""

    base: Number

    def parts(self) -> Iterable[Number]:
        return [self.base]

    @cached_property
    def of_letter(self) -> Letter | None:
        """The letter μ, if this is √μ. Beside its root, μ is written as that root's square."""
        free = (letter for letter in letters_of(self.base) if isinstance(letter, Free))
        return next((letter for letter in free if letter.number == self.base), None)


@dataclass(frozen=True)
class Power(Letter):
    """`base` to the power `exponent`. It exists if neither is negative."""

    base: Number
    exponent: Letter

    def parts(self) -> Iterable[Number]:
        return [self.base, self.exponent.number]


@dataclass(frozen=True)
class Ratio:
    """A quotient of two polynomials in `letters`, in lowest terms. It is never constant."""

    letters: tuple[Letter, ...]
    above: Polynomial
    below: Polynomial

    def __add__(self, other: "Number | int") -> Number:
        letters = common_letters(self.letters, letters_of(other))
        (a, b), (c, d) = spread(self, letters), spread(other, letters)
        shared, b, d = b.cofactors(d)
        _, above, shared = (_times(a, d) + _times(c, b)).cofactors(shared)
        return quotient(letters, above, _times(_times(b, d), shared))

    def __mul__(self, other: "Number | int") -> Number:
        letters = common_letters(self.letters, letters_of(other))
        (a, b), (c, d) = spread(self, letters), spread(other, letters)
        (_, a, d), (_, c, b) = a.cofactors(d), c.cofactors(b)
        return quotient(letters, _times(a, c), _times(b, d))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ratio":
        return Ratio(self.letters, -self.above, self.below)

    def __sub__(self, other: "Number | int") -> Number:
        return self + -other

    def __rsub__(self, other: "Number | int") -> Number:
        return -self + other

    def __truediv__(self, other: "Number | int") -> Number:
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other: "Number | int") -> Number:
        return quotient(self.letters, self.below, self.above) * other

    def __pow__(self, power: int) -> Number:
        result: Number = Fraction(1)
        for _ in range(abs(power)):
            result = result * self
        return result if power >= 0 else 1 / result

    def __float__(self) -> float:
        raise NotCovered("a number with letters in it is no float")

    def __reduce__(self) -> tuple[Any, ...]:  # SymPy cannot pickle its polynomials
        return _unpickled, (self.letters, dict(self.above), dict(self.below))


def _unpickled(letters: tuple[Letter, ...], *terms: dict[tuple[int, ...], int]) -> Ratio:
    return Ratio(letters, *map(ring(len(letters)).dtype, terms))


@cache
def ring(size: int) -> Any:
    """The polynomials with whole coefficients in so many variables."""
    import sympy

    return sympy.ring([f"x{k}" for k in range(size)], sympy.ZZ)[0]


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > 100 * MOST_TERMS or len(product := a * b) > MOST_TERMS:
        raise NotCovered(f"a polynomial has more than {MOST_TERMS} terms, which is the limit")
    return product


def letters_of(number: "Number | int") -> tuple[Letter, ...]:
    """The letters that a number is written in."""
    return number.letters if isinstance(number, Ratio) else ()


def letters_in(numbers: Iterable[Number]) -> list[Letter]:
    """The letters of the numbers and all that these are defined by, the plainest first."""
    found: dict[Letter, None] = {}
    waiting = [letter for number in numbers for letter in letters_of(number)]
    for letter in waiting:
        if letter not in found:
            found[letter] = None
            waiting += [inner for part in letter.parts() for inner in letters_of(part)]
    return sorted(found, key=lambda letter: letter.order)


@lru_cache(4096)
def common_letters(*lists: tuple[Letter, ...]) -> tuple[Letter, ...]:
    """The variables of a ring that has room for all these letters, the plainest last."""
    letters = dict.fromkeys(letter for listed in lists for letter in listed)
    squares = {letter.of_letter for letter in letters if isinstance(letter, Root)}
    kept = (letter for letter in letters if letter not in squares)
    return tuple(sorted(kept, key=lambda letter: letter.order, reverse=True))


def spread(number: "Number | int", letters: tuple[Letter, ...]) -> tuple[Polynomial, Polynomial]:
    """The numerator and the denominator, as polynomials in `letters`."""
    target = ring(len(letters))
    if not isinstance(number, Ratio):
        return target(number.numerator), target(number.denominator)
    if number.letters == letters:
        return number.above, number.below
    places = {letter: place for place, letter in enumerate(letters)}

    def moved(powers: Sequence[int]) -> tuple[int, ...]:
        new = [0] * len(letters)
        for letter, power in zip(letters_of(number), powers, strict=True):
            if letter in places:
                new[places[letter]] = power
            else:
                new[places[Root(letter.number)]] = 2 * power
        return tuple(new)

    above, below = ({moved(p): c for p, c in part.items()} for part in (number.above, number.below))
    return target.dtype(above), target.dtype(below)


def quotient(letters: tuple[Letter, ...], above: Polynomial, below: Polynomial) -> Number:
    """The one way to write above/below, for polynomials with no common factor."""
    if above.is_ground and below.is_ground or not above:
        return Fraction(int(above.LC), int(below.LC))
    sources = {}  # for each letter that stays: its old place, and what divides its powers
    for place, letter in enumerate(letters):
        divisor = math.gcd(*(powers[place] for powers in (*above, *below)))
        if divisor and divisor % 2 == 0 and isinstance(letter, Root) and letter.of_letter:
            sources[letter.of_letter] = place, 2
        elif divisor:
            sources[letter] = place, 1
    kept = common_letters(tuple(sources))
    if kept != letters:
        columns = [sources[letter] for letter in kept]
        above, below = (
            ring(len(kept)).dtype({tuple(p[k] // n for k, n in columns): c for p, c in old.items()})
            for old in (above, below)
        )
    return Ratio(kept, above, below) if below.LC > 0 else Ratio(kept, -above, -below)


def denominator(number: Number) -> Number:
    """The denominator of a number in lowest terms."""
    if isinstance(number, Ratio):
        return quotient(number.letters, number.below, number.below.ring.one)
    return Fraction(number.denominator)


def evaluated(polynomial: Polynomial, values: Sequence[Any]) -> Any:
    """A polynomial at one value of each variable."""
    return sum(
        math.prod(
            (x**power for x, power in zip(values, powers, strict=True) if power), start=int(c)
        )
        for powers, c in polynomial.items()
    )


def root(base: Number) -> Number:
    """The square root."""
    if isinstance(base, Fraction) and base >= 0:
        exact = Fraction(math.isqrt(base.numerator), math.isqrt(base.denominator))
        if exact**2 == base:
            return exact
    return Root(base).number


def power(base: Number, exponent: Number) -> Number:
    """`base` to the power ak + c, for whole a and c, as ``(base**k)**a * base**c``."""
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        return base**exponent.numerator
    if isinstance(exponent, Ratio) and exponent.below == 1 and exponent.above.is_linear:
        k, *others = exponent.letters
        if not others:
            a, c = int(exponent.above.LC), int(exponent.above.const())
            return Power(base, k).number ** a * base**c
    raise NotCovered("an exponent must be a whole multiple of one letter, plus a whole number")
