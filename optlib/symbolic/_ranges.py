"""Symbols for numbers in a range, and exact numbers written in the reader's letters."""

import re
from typing import Any

from optlib.symbolic._numbers import NotCovered, Number, exact, formula_of, lowest_terms
from optlib.symbolic._verifier import is_positive

_IN_LETTERS: dict[Any, Any] = {}  # the symbol behind a range, in terms of the reader's letter
_RANGES: dict[Any, Any] = {}  # and the letter in terms of that symbol
_ENDS: dict[Any, tuple[Any, str, str, Any]] = {}  # and the range itself
_POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def any_number(
    name: str, *, above: Any = None, at_least: Any = None, below: Any = None, at_most: Any = None
) -> Any:
    """A SymPy expression that takes every value in a range.

    A range is a substitution: r ≥ 1 is r = 1 + s with s ≥ 0, and 0 < θ ≤ 1 is θ = 1/(1 + s).
    Each call gives a new number, whatever its name.
    Certificates show `name`, not s. An end may be an integer, a fraction or another such number.
    One substitution cannot reach both ends of a range, so prove one end as a case of its own.

    Example:
        >>> any_number("beta", above=0).is_positive
        True
        >>> (any_number("r", at_least=1) - 1).is_nonnegative
        True
    """
    sympy = _sympy()
    if not isinstance(name, str):
        raise TypeError(f'name must be text, such as "beta", not {name!r}')
    for end in (above, at_least, below, at_most):
        if end is not None and (doubt := exact(end)[1]):
            raise NotCovered(f"an end of the range of {name} cannot be used: {doubt}")
    if None not in (above, at_least) or None not in (below, at_most):
        raise ValueError(f"{name} can have only one lower end and one upper end")
    if None not in (at_least, at_most):
        raise ValueError(f"{name} cannot reach both ends: use above= or below= for one of them")
    low, high = above if at_least is None else at_least, below if at_most is None else at_most
    if low is None and high is None:
        return sympy.Dummy(name, real=True)
    sign = "positive" if at_least is None and at_most is None else "nonnegative"
    if low == 0 and high is None:
        return sympy.Dummy(name, **{sign: True})
    s, letter = sympy.Dummy(name, **{sign: True}), sympy.Symbol(name, real=True)
    if high is None:
        number, _IN_LETTERS[s] = low + s, letter - low
    elif low is None:
        number, _IN_LETTERS[s] = high - s, high - letter
    elif not is_positive(exact(high - low)[0]):
        raise ValueError(
            f"the range of {name} may be empty: its upper end must lie above its lower, "
            "for all values of their symbols"
        )
    elif at_least is None:
        number, _IN_LETTERS[s] = (high + low * s) / (1 + s), (high - letter) / (letter - low)
    else:
        number, _IN_LETTERS[s] = (low + high * s) / (1 + s), (letter - low) / (high - letter)
    _RANGES[s] = number
    _ENDS[s] = low, "<" if at_least is None else "≤", "<" if at_most is None else "≤", high
    return number


def _sympy() -> Any:
    try:
        import sympy
    except ImportError as error:
        raise ImportError(
            'exact proofs need SymPy. In a clone of the book, run: pip install ".[proofs]"'
        ) from error
    return sympy


def letter(name: str) -> str:
    """A variable's name as the page prints it: ``beta`` is β, ``x_star`` x*, ``y_next`` y⁺."""
    from sympy.printing.pretty.pretty_symbology import greek_unicode, sub

    stem, _, mark = name.partition("_")
    marks = {
        "": "",
        "star": "*",
        "next": "⁺",
        "plus": "⁺",
        "prev": "⁻",
        "prime": "′",
        "bar": "\u0304",
    }
    ending = marks.get(mark, sub[mark] if mark.isdigit() and mark in sub else f"_{mark}")
    return greek_unicode.get(stem, stem) + ending


def in_letters(number: Number) -> str:
    """An exact number as short text, such as ``(i + 2)²/(4β)``."""
    sympy = _sympy()
    formula = formula_of(number)
    typical = {s: sympy.Rational(5, 3) for s in formula.free_symbols}
    while substituted := formula.free_symbols & set(_IN_LETTERS):
        for s in substituted:
            typical |= {t: typical.get(t, 1) for t in _RANGES[s].free_symbols}
            typical[sympy.Symbol(s.name, real=True)] = _RANGES[s].subs(typical)
        formula = formula.xreplace({s: _IN_LETTERS[s] for s in substituted})

    share, parts = sympy.Integer(1), []
    for side, polynomial in zip((1, -1), lowest_terms(formula), strict=True):
        constant, factors = sympy.factor_list(polynomial)
        texts = []
        for factor, power in sorted(factors, key=lambda pair: (pair[0].is_Add, str(pair[0]))):
            if factor.subs(typical).is_negative:  # write 1 − θ, not −(θ − 1)
                factor, constant = -factor, constant * (-1) ** power
            text = f"({_written(factor)})" if factor.is_Add else _written(factor)
            texts.append(text + (str(power).translate(_POWERS) if power > 1 else ""))
        share *= constant**side
        parts.append(texts)
    above, below = parts
    if abs(share.p) != 1 or not above:
        above.insert(0, str(abs(share.p)))
    if share.q != 1:
        below.insert(0, str(share.q))
    text = ("−" if share < 0 else "") + "".join(above)
    if len(below) > 1:
        return f"{text}/({''.join(below)})"
    return f"{text}/{below[0]}" if below else text


def _written(polynomial: Any) -> str:
    names = {s: _sympy().Symbol(letter(s.name)) for s in polynomial.free_symbols}
    terms = polynomial.xreplace(names).as_ordered_terms()
    terms.sort(key=lambda term: term.could_extract_minus_sign())  # begin with a plus
    text = " + ".join(map(str, terms)).replace("+ -", "- ")
    text = re.sub(r"\*\*(\d+)", lambda power: power[1].translate(_POWERS), text)
    return text.replace("*", "").replace("-", "−")


def range_of(symbol: Any) -> str:
    """The range that a symbol stands for, such as ``0 < θ ≤ 1``."""
    if symbol.is_positive and symbol.is_integer:  # a proof may use that it is not below 1
        return f"{letter(symbol.name)} ≥ 1"
    low = 0 if symbol.is_nonnegative else None
    plain = low, "<" if symbol.is_positive else "≤", "", None
    low, above, below, high = _ENDS.get(symbol, plain)
    name = letter(symbol.name)
    start, end = ("" if x is None else in_letters(exact(x)[0]) for x in (low, high))
    if not (start or end):
        return f"real {name}"
    if not end:
        return f"{name} {'>' if above == '<' else '≥'} {start}"
    if not start:
        return f"{name} {below} {end}"
    return f"{start} {above} {name} {below} {end}"


def setting(symbol: Any, values: dict[Any, Any]) -> str:
    """What the value of a symbol means for the reader's letter, such as ``θ = 1/3``."""
    sympy = _sympy()
    value = _RANGES.get(symbol, symbol).subs({s: sympy.Rational(v) for s, v in values.items()})
    return f"{letter(symbol.name)} = {in_letters(exact(value)[0]) if value.free_symbols else value}"
