"""The symbolic cases of a check: what they stand for, and the same case on a counterexample."""

import numbers
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from optlib.checks._claim import Key, observing
from optlib.checks._closures import replacing
from optlib.checks._inputs import Inputs
from optlib.checks._proving import Setting
from optlib.checks._sampling import Case, Check, claims_on, violation_in
from optlib.checks._violation import Refusal
from optlib.objective import Objective
from optlib.symbolic._algebra import value_at
from optlib.symbolic._anyfunction import AnyFunction
from optlib.symbolic._formulas import is_formula
from optlib.symbolic._notation import letter
from optlib.symbolic._numbers import Exact, exact
from optlib.symbolic._path import Path
from optlib.symbolic._proof import owner_of
from optlib.symbolic._space import AnySet, Space
from optlib.symbolic._symbols import Symbol, Vector
from optlib.symbolic.kernel._numbers import NotCovered
from optlib.symbolic.kernel._terms import constant
from optlib.symbolic.refute._example import Example


def require_symbols(symbolic: Sequence[Case], sampled: Sequence[Case]) -> None:
    """One example, or a parameter's default, must not pass for all of them."""
    entries = [entry for case in symbolic for entry in case.items()]
    for name, x in entries:
        if isinstance(x, Objective):
            raise TypeError(f"for_all needs an AnyFunction, but {name} is one function, {x.name}")
        if isinstance(x, np.ndarray) and all(isinstance(e, numbers.Real) for e in x.flat):
            raise TypeError(f"for_all needs symbols, such as f.point(), but {name} is an array")
    if entries and all(isinstance(x, numbers.Real) for _, x in entries):
        raise TypeError("for_all needs symbols, as from any_number, but it holds only numbers")
    varied = {name for case in sampled for name in case}
    for case in symbolic:
        if missing := varied - set(case):
            raise TypeError(
                f"the examples set {min(missing)}, but for_all does not, so only its default would "
                "be proved. Give it a range with any_number"
            )


def _mapped(x: Any, change: Callable[[Any], Any]) -> Any:
    """Apply `change` to a value, or to each entry of a container."""
    if isinstance(x, np.ndarray) and x.dtype == object:
        return np.vectorize(change, otypes=[object])(x)
    if type(x) in (list, tuple):
        return type(x)(_mapped(entry, change) for entry in x)
    if isinstance(x, tuple) and hasattr(x, "_make"):  # a named tuple
        return x._make(_mapped(entry, change) for entry in x)
    if type(x) is dict:
        return {key: _mapped(entry, change) for key, entry in x.items()}
    return change(x)


def _entries(name: str, x: Any) -> Iterator[tuple[str, Any]]:
    """The values within an argument, each with a name."""
    if isinstance(x, list | tuple | dict) or (isinstance(x, np.ndarray) and x.ndim):
        for key, entry in x.items() if isinstance(x, dict) else enumerate(x):
            yield from _entries(f"{name}_{key}", entry)
    else:
        yield name, x


def holds_symbols(x: object) -> bool:
    """Does an argument stand for many values?"""
    kinds = Symbol | Space | AnySet | Exact
    return any(isinstance(entry, kinds) or is_formula(entry) for _, entry in _entries("", x))


def followed(case: Case, exactly: bool = False) -> Case:
    """The case as a check gets it: with its own copies of the points, and with numbers that can be
    followed. If `exactly`, plain numbers are followed too, so that a quotient or a root is exact.
    """

    def change(x: object) -> object:
        if is_formula(x) or (exactly and isinstance(x, numbers.Real) and not isinstance(x, bool)):
            return exact(x)
        return x.copy() if isinstance(x, Vector) else x

    return _mapped(dict(case), change)


def setting_of(case: Case, sides: Sequence[object], path: Path) -> Setting:
    """What each name of a symbolic case stands for."""
    entries = [entry for name, x in case.items() for entry in _entries(name, x)]
    try:
        setting = Setting(owner_of([*(x for _, x in entries), *sides]), path=path)
    except NotCovered as refusal:
        raise Refusal(f"this check cannot be proved: {refusal}") from None
    fixed = []
    first_names: dict[object, str] = {}
    for name, x in entries:
        if isinstance(x, Symbol):
            setting.arguments.append((name, x.terms))
        elif is_formula(x) or isinstance(x, Exact):
            setting.arguments.append((name, constant(exact(x).value)))
        elif not isinstance(x, Space | AnySet):
            value = f"= {x}" if isinstance(x, numbers.Real | str | None) else "as in the code"
            fixed.append((letter(name), f"{letter(name)} {value}"))
        elif first_names.setdefault(x, name) != name:
            fixed.append((letter(name), f"{letter(name)} = {letter(first_names[x])}"))
    setting.fixed, setting.variables = fixed, dict(entries)
    return setting


def _realized(x: object, example: Example) -> object:
    """What a symbol is in a counterexample."""
    number = (lambda t: t) if example.is_exact and example.values.exact else float
    if isinstance(x, Vector):
        point = example.at(x.terms, True)
        return np.array([number(point)]) if example.is_exact else point
    if isinstance(x, Symbol):
        return number(example.at(x.terms))
    if is_formula(x) or isinstance(x, Exact):
        return number(Fraction(value_at(exact(x).value, example.values)))
    if isinstance(x, AnySet):
        return example.sets.get(x, x)
    return example.objective if isinstance(x, AnyFunction) else x


def fails_again(
    check: Check, key: Key, symbols: Case, arguments: Callable[[Case], Case], example: Example
) -> bool:
    """Replay a counterexample through the reader's check. Does its line fail, hypotheses granted?

    A check that uses SymPy's functions, or points from outside its case, cannot run on numbers.
    Then the counterexample stands for the statement that was traced, as in a bare chain.
    """
    realized = partial(_realized, example=example)
    try:
        with observing(None), replacing([check, arguments, *symbols.values()], realized):
            case = arguments(_mapped(dict(symbols), realized))
            claim = claims_on(check, case, Inputs(measure=True)).get(key)
        if claim is None or any(map(violation_in, claim.hypotheses)):
            return False
        violation = violation_in(claim)
    except ArithmeticError:
        return False
    except (AttributeError, LookupError, TypeError, ValueError):
        return True
    return violation is not None and violation.case is not None
