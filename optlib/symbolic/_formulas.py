"""Between SymPy's expressions and the kernel's letters."""

import sys
from fractions import Fraction
from typing import Any

from optlib.symbolic.kernel._numbers import (
    Bound,
    Free,
    Letter,
    NotCovered,
    Number,
    Power,
    Ratio,
    Root,
    evaluated,
)

Formula = Any  # a SymPy expression
SIGNS = {"positive", "negative", "nonnegative", "nonpositive"}
IMPLIED = {"real", "finite", "commutative", "complex", "extended_real"}


def load_sympy() -> Any:
    """SymPy, or an error that says how to get it."""
    try:
        import sympy
    except ImportError as error:
        raise ImportError(
            'exact proofs need SymPy. In a clone of the book, run: pip install ".[proofs]"'
        ) from error
    return sympy


def is_formula(value: object) -> bool:
    """Is `value` a SymPy expression?"""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Expr)


def new_letter(
    name: str, low: Bound | None = None, high: Bound | None = None, whole: bool = False
) -> Free:
    """A letter that is like no other. SymPy knows it as one end plus a distance of known sign."""
    sympy = load_sympy()
    from optlib.symbolic._carrier import Carrier

    end, side = (low, 1) if low else (high, -1)
    sign = "real" if end is None else "positive" if end.is_open else "nonnegative"
    distance = Carrier(name, **{sign: True})
    start, side = (end.end, side) if end else (Fraction(0), 1)
    formula, kinds = formula_of(start) + side * distance, ("integer",) if whole else ()
    letter = Free(name, sympy.srepr(distance), formula, low, high, kinds)
    distance.stands_for = (letter.number - start) * side
    return letter


def number_of(symbol: Formula) -> Number:
    """What a SymPy symbol stands for, with all that it has been declared to be."""
    if hasattr(symbol, "stands_for"):
        return symbol.stands_for
    if symbol.is_real is False:
        raise NotCovered(f"a symbol must stand for a real number, and {symbol} does not")
    low = high = None
    is_open, first = not symbol.is_integer, Fraction(bool(symbol.is_integer))
    if symbol.is_nonnegative:
        low = Bound(first, is_open) if symbol.is_positive else Bound(Fraction(0), False)
    if symbol.is_nonpositive:
        high = Bound(-first, is_open) if symbol.is_negative else Bound(Fraction(0), False)
    declared = sorted(symbol._assumptions_orig.items())
    kinds = tuple(
        kind if value else f"not {kind}"
        for kind, value in declared
        if value is not None and not (value and kind in SIGNS | IMPLIED)
    )
    identity = repr((sorted(symbol.assumptions0.items()), getattr(symbol, "dummy_index", None)))
    return Free(symbol.name, identity, symbol, low, high, kinds).number


def formula_of(number: Number) -> Formula:
    """An exact number as a SymPy expression."""
    if not isinstance(number, Ratio):
        return load_sympy().Rational(number)
    formulas = [_formula(letter) for letter in number.letters]
    return evaluated(number.above, formulas) / evaluated(number.below, formulas)


def _formula(letter: Letter) -> Formula:
    if isinstance(letter, Root):
        return load_sympy().sqrt(formula_of(letter.base))
    if isinstance(letter, Power):
        return formula_of(letter.base) ** _formula(letter.exponent)
    assert isinstance(letter, Free)
    return letter.formula


def admits(letter: Letter, value: Fraction) -> bool:
    """Is the value of every kind that the letter is declared to be?"""
    return all(
        getattr(load_sympy().Rational(value), f"is_{kind.split()[-1]}") != kind.startswith("not ")
        for kind in getattr(letter, "kinds", ())
    )
