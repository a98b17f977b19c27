"""Run a check of one case on many examples, and prove it for all functions."""

import copy
import inspect
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optlib.checks import _compare
from optlib.checks._chain import GIVEN, Claim, calling, is_symbolic, proved
from optlib.checks._for_all import Case, at_closed_ends, fixed_numbers, require_symbols
from optlib.checks._inputs import Inputs
from optlib.checks._report import Line, Report
from optlib.checks._rounding import Rounded, plain, tracked
from optlib.checks._running import merged
from optlib.checks._violation import Refusal, Violation, place
from optlib.symbolic._numbers import NotCovered
from optlib.symbolic._symbols import Vector

Check = Callable[..., Report]
ADVICE = (
    "The sides differ by little more than rounding, which cannot be followed through math's "
    "functions or np.array. Use NumPy's functions and np.stack, or pass the size of the terms that "
    "cancel as scale="
)


def verify(
    check: Check,
    cases: Iterable[Case],
    for_all: Case | Sequence[Case] | None = None,
    *,
    sampled: Collection[str] = (),
) -> Report:
    """Run `check` on each case, and then prove its lines on symbols.

    The tolerance of each case is worked out from the terms that its formulas add up, those inside
    f included. Before a line is called false, the noise of f at that case is measured too.

    Args:
        check: A function of one case that returns its chains, joined by ``+``.
        cases: Dictionaries of arguments, as from `optlib.examples.at_points` and ``at_steps``.
            The check takes the entries that it names. An entry ``"name"`` names the case.
        for_all: A case made of symbols, such as ``dict(f=f, x=f.point())`` for an ``AnyFunction``,
            or a list of them to cover a range in pieces. The table shows the first certificate,
            unless a later one needs a hypothesis.
        sampled: The reasons of the lines that are outside the algebra, and are not to be proved.

    Raises:
        Violation: A line is false, has no certificate, or has no evidence in any case.

    Example:
        >>> from optlib import checks, examples
        >>> from optlib.symbolic import AnyFunction, any_number
        >>> from optlib.vectors import sq
        >>> def descent(f, x):
        ...     beta, g = f.smoothness, f.grad(x)
        ...     return checks.leq(f(x - g / beta), f(x) - sq(g) / (2 * beta), "descent")
        >>> f = AnyFunction(smoothness=any_number("beta", above=0))
        >>> cases = examples.at_points(examples.smooth_convex(), "x")
        >>> checks.verify(descent, cases, for_all=dict(f=f, x=f.point())).lines[0].verdict
        'proved'
    """
    if not callable(check):
        raise TypeError(f"the first argument must be the check, a function, not {check!r}")
    cases = [cases] if isinstance(cases, Mapping) else list(cases)
    if for_all is None:
        for_all = []
    pieces: Any = for_all if isinstance(for_all, list | tuple) else [for_all]
    symbolic = [_arguments(check, case) for case in pieces]
    numeric = [_arguments(check, case) for case in cases]
    require_symbols(symbolic, numeric)
    if not cases and not symbolic:
        raise Violation("there are no examples")
    report = _sample(check, cases, numeric) if cases else None
    sampled = {sampled} if isinstance(sampled, str) else set(sampled)
    ends = [end for arguments in symbolic for end in at_closed_ends(arguments)]
    reports = [_prove(check, arguments, sampled) for arguments in symbolic]
    for where, arguments in ends:
        _try_end(check, arguments, sampled, where)
    if sampled and not (reports and report):
        raise ValueError("sampled= is for a check that has both cases and for_all")
    if report is None:
        report = reports[0]
    if any(_outline(other) != _outline(report) for other in reports):
        raise ValueError("the check must have the same lines on symbols as on its examples")
    if not reports:
        return report
    lines = []
    for line, *proofs in zip(report.lines, *(other.lines for other in reports), strict=True):
        shown = next((other for other in proofs if other.verdict == "follows"), proofs[0])
        proof = shown.proof and replace(shown.proof, further=len(proofs) - 1)
        lines.append(replace(line, proof=proof))
    return Report(tuple(lines))


def _outline(report: Report) -> list[tuple[str, str]]:
    return [(line.relation, line.reason) for line in report.lines]


def _arguments(check: Check, case: Case) -> dict[str, Any]:
    """The entries of a case that the check asks for."""
    if not isinstance(case, Mapping):
        raise TypeError(f"a case must be a dictionary of arguments, not {case!r}")
    parameters = inspect.signature(check).parameters
    for name, parameter in parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            return dict(case)
        if name not in case and parameter.default is parameter.empty:
            raise TypeError(f"the check takes {name}, but the case has only {', '.join(case)}")
    return {name: case[name] for name in parameters if name in case}


def _call(check: Check, arguments: Case, judge: Callable[[Claim], Line]) -> Report:
    with calling(judge) as call:
        report = check(**arguments)
    if not isinstance(report, Report) or _outline(report) != _outline(Report(tuple(call.lines))):
        raise TypeError("the check must return all its chains, in order and joined by +")
    return report


def _prove(check: Check, arguments: Case, sampled: Collection[str]) -> Report:
    def judge(claim: Claim) -> Line:
        if claim.label == GIVEN or claim.reason in sampled:
            return Line(claim.relation, claim.reason, 0)
        if not (is_symbolic(claim.lhs) or is_symbolic(claim.rhs) or _is_exact(claim)):
            raise Refusal("this line cannot be proved: it compares floats, and holds no symbol")
        line = proved(claim)
        return replace(line, proof=replace(line.proof, fixed=fixed_numbers(arguments)))

    report = _call(check, _copies(arguments), judge)
    if unknown := set(sampled) - {line.reason for line in report.lines}:
        raise ValueError(f"sampled names {min(unknown)!r}, but no line has that reason")
    return report


def _try_end(check: Check, arguments: Case, sampled: Collection[str], where: str) -> None:
    """Run a proved check at the end of a range. On symbols, i / i is 1 and i == 0 is false."""

    def judge(claim: Claim) -> Line:
        if claim.label != GIVEN and claim.reason not in sampled:
            try:
                proved(replace(claim, reason=""))  # with no reason, it is not kept as a lemma
            except Violation as violation:
                if isinstance(violation, Refusal) or violation.case is not None:
                    raise
        return Line(claim.relation, claim.reason, 0)

    try:
        _call(check, _copies(arguments), judge)
    except (ZeroDivisionError, NotCovered, Refusal) as error:
        raise Refusal(
            f"this check cannot be proved: a denominator is zero at {where}. "
            "Narrow the range, and prove that end on its own"
        ) from error
    except Violation as violation:
        violation.args = (f"{violation.args[0]}, at {where}",)
        raise


def _copies(arguments: Case) -> Case:
    """So that x -= g within a check leaves the caller's x a free point."""
    return {name: x.copy() if isinstance(x, Vector) else x for name, x in arguments.items()}


def _claims(check: Check, arguments: Case, inputs: Inputs) -> dict[Any, Claim]:
    """The lines of one case. A case may skip a line, and a reason may come twice."""
    claims: dict[Any, Claim] = {}

    def record(claim: Claim) -> Line:
        name = claim.relation, claim.reason, claim.label == GIVEN
        for side in (claim.lhs, claim.rhs):
            if side is None or isinstance(side, str) or is_symbolic(side):
                raise TypeError(f"an example needs numbers or arrays, but a side is {side!r}")
        kept = replace(claim, lhs=copy.copy(claim.lhs), rhs=copy.copy(claim.rhs))
        claims[*name, sum(key[:3] == name for key in claims)] = kept
        return Line(claim.relation, claim.reason, 0)

    _call(check, {name: inputs.wrapped(x) for name, x in arguments.items()}, record)
    return claims


def _sample(check: Check, cases: Sequence[Case], arguments: Sequence[Case]) -> Report:
    inputs, measuring = Inputs(), Inputs(measure=True)
    claims = [_claims(check, given, inputs) for given in arguments]
    lines = []
    for key in dict.fromkeys(key for found in claims for key in found):
        column = {k: found[key] for k, found in enumerate(claims) if key in found}
        try:
            line = compare_cases(column)
        except Violation:
            for k in (k for k in list(column) if _violation_in(column[k])):
                claims[k] = _claims(check, arguments[k], measuring)
                column[k] = claims[k][key]
                if violation := _violation_in(column[k]):
                    if violation.case is not None:
                        violation.case, violation.cases = k, len(column)
                    _describe(violation, cases[k], arguments[k])
                    raise column[k].blame(violation) from None
            line = compare_cases(column)
        if line.label != GIVEN:
            lines.append(line)
    return merged([Report(tuple(lines))])


def _violation_in(claim: Claim) -> Violation | None:
    """What is wrong with one line in one case, if anything is."""
    try:
        _compare_cases([claim])
    except Violation as violation:
        return violation
    return None


def compare_cases(column: Mapping[int, Claim]) -> Line:
    """Compare one line in all the cases that have it, which are given by their numbers."""
    return _compare_cases(list(column.values()))


def _compare_cases(claims: Sequence[Claim]) -> Line:
    first = claims[0]
    line = Line(first.relation, first.reason, 0, exact=True, label=first.label, fixed=first.fixed)
    for exact in (True, False):
        chosen = [claim for claim in claims if _is_exact(claim) == exact]
        if not chosen:
            continue
        entries = [_entries(claim, exact) for claim in chosen]
        lhs, rhs, scale, error = (np.concatenate(part) for part in zip(*entries, strict=True))
        if all(_is_zero(claim.lhs) for claim in chosen) and not exact:
            lhs = np.array(0)
        elif all(_is_zero(claim.rhs) for claim in chosen) and not exact:
            rhs = np.array(0)
        try:
            found = _compare.compare(lhs, first.relation, rhs, first.reason, scale, error, None)
        except Violation as violation:
            violation.args = (violation.args[0].partition(" in case ")[0],)  # an entry, no case
            violation.advice = violation.advice and ADVICE
            raise
        # A case with a vector on each side counts once, so scale the count of entries down.
        drowned = len(chosen) * found.drowned // found.cases
        line = line.merged(replace(found, cases=len(chosen), drowned=drowned))
    return line


def _is_zero(side: Any) -> bool:
    return isinstance(side, int) and side == 0


def _is_exact(claim: Claim) -> bool:
    sides = claim.lhs, claim.rhs
    if any(isinstance(side, Rounded | float) for side in sides):
        return False
    return all(isinstance(e, numbers.Rational) for side in sides for e in np.ravel(plain(side)))


def _entries(claim: Claim, exact: bool) -> list[Any]:
    """The sides, the size of their terms and the stated error, one entry for each coordinate."""
    if np.size(plain(claim.lhs)) == 0 or np.size(plain(claim.rhs)) == 0:
        raise Violation("a side has no entries")
    scale, error = (np.max(np.abs(plain(claim.options[key]))) for key in ("scale", "error"))
    if exact:
        lhs, rhs = (np.array(side, dtype=object) for side in (claim.lhs, claim.rhs))
    else:
        left, right = tracked(claim.lhs), tracked(claim.rhs)
        lhs, rhs = left.value, right.value
        scale = max(scale, np.max(left.magnitude), np.max(right.magnitude))
    if lhs.ndim and rhs.ndim and lhs.shape != rhs.shape:
        raise Violation(f"the sides have different shapes, {lhs.shape} and {rhs.shape}")
    if not (lhs.ndim or rhs.ndim):
        return [[lhs[()]], [rhs[()]], [scale], [error]]
    return [part.ravel() for part in np.broadcast_arrays(lhs, rhs, scale, error)]


def _describe(violation: Violation, case: Case, arguments: Case) -> None:
    """Name the example, and add the case's numbers and points to the message."""
    names = [x.name for x in arguments.values() if isinstance(getattr(x, "name", None), str)]
    violation.source = str(case.get("name") or ", ".join(names))
    violation.point = {
        name: x
        for name, x in arguments.items()
        if isinstance(x, numbers.Real) or (isinstance(x, np.ndarray) and x.ndim == 1)
    }
    shortest = sorted(violation.point, key=lambda name: np.size(violation.point[name]))[:4]
    shown = {name: x for name, x in violation.point.items() if name in shortest}
    violation.args = (f"{violation.args[0]}{place(shown)}",)
