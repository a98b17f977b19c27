"""Look for a counterexample with the solver, for a few values of the symbols.

The solver only proposes a function and points. They are rounded to a few decimals, so that every
CPU gets the same ones, and count only if the line fails on that function well clear of rounding.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from optlib._display import rounded
from optlib.symbolic._instances import Instance, instances
from optlib.symbolic._numbers import NotCovered, exact, value_at
from optlib.symbolic._ranges import setting
from optlib.symbolic._refutation import _allowed
from optlib.symbolic._search import symbols_in
from optlib.symbolic._semidefinite import Program, SolverError
from optlib.symbolic._symbols import ONE, Scalar, Vector
from optlib.symbolic._translation import CONSTANTS, Realization, Translation, unknowns_in
from optlib.vectors import Array

TRIALS = 12  # values of the symbols
MOST_UNKNOWNS = 14  # beyond which the trials would take more than a second
CLEAR = 1e-7  # a violation counts above this share of its terms; rounding is near 1e-16
SPARE = 1e-2  # the share that the solver leaves in each hypothesis, for the rounding to use up


def solver_counterexample(
    lhs: Any, relation: str, rhs: Any, given: Sequence[Scalar], name_of: Callable[[Vector], str]
) -> tuple[str, tuple[float, float], dict[str, Any]] | None:
    """A case where ``lhs relation rhs`` is false, while all `given` are positive.

    Returns:
        The case in words, the two sides, and its points by name, with the function as ``"f"`` and
        the set as ``"omega"``. None if no case was found, or if the solver is not installed.
    """
    f, quantities = lhs.owner, [lhs, rhs, *given]
    used = unknowns_in(f, quantities)
    if not isinstance(lhs, Scalar) or not 0 < len(used) <= MOST_UNKNOWNS:
        return None
    weights = [quantity.terms for quantity in quantities]
    weights += [f.unknowns[k].at.terms for k in used if f.unknowns[k].at is not None]
    constants = (getattr(f, name, None) for name in CONSTANTS)
    weights += [{0: exact(constant)[0]} for constant in constants if constant is not None]
    symbols = symbols_in(*weights)
    excesses = {"<": [lhs - rhs], ">": [rhs - lhs], "=": [lhs - rhs, rhs - lhs]}[relation[0]]
    # A hypothesis on the symbols alone is decided exactly.
    on_symbols = [q.terms[ONE] for q in given if set(q.terms) == {ONE}]
    on_points = [q for q in given if set(q.terms) != {ONE}]

    for values in _values(symbols):
        try:
            if any(value_at(weight, values) <= 0 for weight in on_symbols):
                continue
            translation = Translation(f, quantities, values)
            for excess in excesses:
                if found := _confirmed(translation, excess, on_points):
                    example, function = found
                    points = {name_of(f.vector(k)): x for k, x in example.points.items()}
                    where = [setting(symbol, values) for symbol in symbols]
                    where += [f"{name} = {_written(x)}" for name, x in points.items()]
                    case: dict[str, Any] = {"f": example.objective, **points}
                    if example.sets:
                        case["omega"] = next(iter(example.sets.values()))
                    text = f"{function}, for {', '.join(where)}" if where else function
                    return text, (example.at(lhs), example.at(rhs)), case
        except ImportError:
            return None
        except (SolverError, NotCovered, ZeroDivisionError):
            continue
    return None


def _values(symbols: list[Any]) -> Iterator[dict[Any, Fraction]]:
    """Different values for the symbols, the plainest first."""
    choices = [_allowed(symbol) for symbol in symbols]
    if all(choices):
        rng = random.Random(0)
        trials = [tuple(among[k % len(among)] for among in choices) for k in range(TRIALS // 2)]
        trials += [tuple(map(rng.choice, choices)) for _ in range(10 * TRIALS)]
        for trial in list(dict.fromkeys(trials))[:TRIALS]:
            yield dict(zip(symbols, trial, strict=True))


def _confirmed(
    translation: Translation, excess: Scalar, given: Sequence[Scalar]
) -> tuple[Realization, str] | None:
    """The plainest of the solver's proposals on which `excess` and all `given` are positive."""
    forms = [(quantity, translation.form(quantity)) for quantity in (excess, *given)]
    for instance in _proposals(translation, excess, given):
        if instance.is_in_class():
            example = Realization(translation, instance, "counterexample")
            if all(_is_clear(example.terms(q), instance.program.scale(form)) for q, form in forms):
                return example, _described(translation, instance)
    return None


def _is_clear(terms: list[float], scale: float) -> bool:
    """Is the sum positive by far more than rounding, in it or inside a term of size `scale`?"""
    return sum(terms) > CLEAR * (scale + sum(map(abs, terms)))


def _proposals(
    translation: Translation, excess: Scalar, given: Sequence[Scalar]
) -> Iterator[Instance]:
    """Instances near the largest violation: in few dimensions first, and with few decimals."""
    n = translation.n
    if n == 0:
        return
    # Unequal weights, so that no symmetry leaves the solver a choice.
    lengths = np.vstack([np.diag(1 + np.arange(n) / np.pi) / n, np.zeros(n)])
    program = translation.program(0 * lengths)
    form, constant = translation.form(excess), translation.constant(excess)
    has_scale = translation.lipschitz or any(map(translation.constant, [excess, *given]))
    for size in (4, 400) if has_scale else (4,):
        further = [_with_spare(program, translation, q) for q in given]
        further = [(row, limit) for row, limit in further if row.any()]
        try:
            found = program.maximize(form, [lengths / size], further=further)
            value = found.value + constant
            if value < 10 * CLEAR * size * program.scale(form) or value <= 0:
                continue
            # A fine on the lengths makes the solution unique, and lowers its rank.
            fined = form - value / 10 * lengths / size
            # At a kink, a margin between the pieces lets the run survive the rounding.
            share = value / (program.scale(form) or 1)
            margin = 0 if program.assumed.smooth else min(share / 30, 1e-2)
            found = program.maximize(fined, [lengths / size], further=further, margin=margin)
        except SolverError:
            continue
        for instance in instances(program, found, n):
            for decimals in (1, 2, 3, 4, 5):
                yield _rounded(instance, decimals)
                if translation.lipschitz:  # rounding may have made it too steep
                    yield _rounded(instance.divided(1 + 2 * 10.0**-decimals), decimals)


def _with_spare(program: Program, translation: Translation, given: Scalar) -> tuple[Array, float]:
    form, constant = translation.form(given), translation.constant(given)
    return -form, constant - SPARE * (abs(constant) or program.scale(form))


def _rounded(instance: Instance, decimals: int) -> Instance:
    def short(numbers: Array, places: int) -> Array:
        return np.round(numbers + 10.0**-places / 97, places) + 0.0  # 0.25 is no longer a tie

    return replace(
        instance,
        vectors=short(instance.vectors, decimals),
        slopes=short(instance.slopes, decimals),
        offsets=short(instance.offsets, decimals + 1),
    )


def _written(numbers: Array, brackets: str = "()") -> str:
    text = ", ".join(rounded(number, 6) for number in numbers).replace("-", "−")
    return text if len(numbers) == 1 else brackets[0] + text + brackets[1]


def _described(translation: Translation, instance: Instance) -> str:
    """The function and the set in words. A smooth function on a line is given in full."""
    has_function = any(unknown.kind == "gradient" for unknown in translation.f.unknowns)
    if not (has_function or translation.sets):
        return ""
    if instance.dimension > 1 or not instance.program.assumed.smooth or translation.sets:
        what = ["a function"] if has_function else []
        if translation.sets:
            what.append("a set")
        where = "one dimension" if instance.dimension == 1 else f"{instance.dimension} dimensions"
        return f" on {' and '.join(what)} in {where} that the solver found"
    high, low = rounded(translation.unit, 6), rounded(translation.mu, 6)
    bends = [] if instance.curvature is not None else instance.h.bends()
    if not bends:
        return f" on the parabola of curvature {high if instance.curvature else low}"
    where = " ∪ ".join(_written(np.array(ends), "[]") for ends in bends)
    return f" on the function of curvature {high} on {where} and {low} elsewhere, least at 0"
