"""The function `audit`: which rows it tests, in which order, and what each of them needs."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from optlib._display import rounded
from optlib.auditor import _theorems
from optlib.auditor._curvature import Search
from optlib.auditor._findings import FAILED, HELD, REFERENCES, UNTESTABLE, Audit, Finding, abridged
from optlib.auditor._gradient import audit_gradient
from optlib.auditor._minimizer import audit_minimizer, promised
from optlib.auditor._probe import Probe, Sample
from optlib.auditor._saturation import allow_for_floor
from optlib.objective import Objective
from optlib.vectors import as_count, norm

CLAIMS = list(REFERENCES)
THEOREMS = list(_theorems.THEOREMS)


def audit(f: Objective, x0: Any, *, steps: int = 50, seed: int = 0) -> Audit:
    """Test the gradient and the constants of `f`, then the book's theorems on runs from `x0`.

    The audit searches for counterexamples around `x0`. A row that *failed* comes with points that
    refute it by more than rounding can explain. A row that *held* is evidence, not a proof. A
    missing smoothness or minimizer is estimated, and the table says so.

    Args:
        f: The objective. It is evaluated some thousands of times.
        x0: A start at which `f` is finite. It is not changed.
        steps: The length of each run.
        seed: Seeds the search. The same seed gives the same table.

    Returns:
        A table with a row for each claim. ``report.ok`` is True if no row failed.

    Example:
        >>> f = Objective(lambda x: 25 * x @ x, lambda x: 50 * x, smoothness=45)
        >>> report = audit(f, [1, 2])
        >>> report.ok, report["smoothness"].remark
        (False, 'smoothness is at least 50; 45 was claimed')
    """
    if not isinstance(f, Objective):
        raise TypeError("f must be an Objective: wrap your functions as Objective(value, grad)")
    steps = as_count(steps, "steps", 1)
    x0 = f.as_point(x0, "the start x0").astype(float)
    # The search goes far afield on purpose. Points where f overflows are counted, and noted.
    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
    ):
        probe = Probe(f, x0, seed)
        rows, estimates = _findings(probe, steps)
    if probe.saturation and rows["gradient"].verdict == HELD:
        center, distance, _ = probe.saturation
        place = f"at a distance of about {rounded(distance, 1)} from {abridged(center.x)}"
        rows["gradient"] = replace(rows["gradient"], remark=f"but f saturates {place}")
    return Audit(str(f.name), tuple(rows[claim] for claim in CLAIMS), estimates, _notes(probe))


def _notes(probe: Probe) -> tuple[str, ...]:
    notes = []
    if probe.random:
        notes.append("f gave two answers at x0. Fix its minibatch or its seed, and audit it again.")
    if probe.not_finite:
        what = " or ".join(sorted(probe.not_finite))
        notes.append(f"At some of the points tried, {what} was not finite; they were left out.")
    if probe.saturation:
        notes.append(
            "Far out, the values of f level off and its gradient does not, as in a clipped loss. "
            "Those values were left out."
        )
    return tuple(notes)


def _findings(probe: Probe, steps: int) -> tuple[dict[str, Finding], dict[str, Any]]:
    f = probe.f
    star, minimizer = audit_minimizer(probe)
    allow_for_floor(probe)
    extent = max(probe.radius, norm(star.x - probe.start.x) if star else 0)
    rows = {"gradient": audit_gradient(probe, extent)}
    if rows["gradient"].verdict == FAILED:
        return {c: Finding(c, UNTESTABLE, "needs a true gradient") for c in CLAIMS} | rows, {}

    search = Search(probe, extent)
    search.run(star or probe.start)
    refuted = search.strong.witness or search.convex.witness
    if f.minimizer is None and star is None and f.has_minimizer and not refuted:
        star, minimizer = promised(probe, float(f.strong_convexity))
    curved = search.curved and star is not None  # a strongly convex function has a minimizer
    rows |= {finding.claim: finding for finding in (*search.findings(curved), minimizer)}
    if rows["gradient"].verdict == UNTESTABLE and (row := rows["convexity"]).verdict == FAILED:
        rows["convexity"] = replace(row, remark=f"{row.remark} (or the gradient is wrong)")

    estimates: dict[str, Any] = {}
    if f.smoothness is None and not search.kinked:
        estimates["smoothness"] = float(search.steepest)
    if not f.strong_convexity:
        estimates["strong_convexity"] = float(search.flattest) if curved else 0.0
    if f.minimizer is None and star:
        estimates["minimizer"] = star.x
    return rows | _rates(probe, steps, star, rows, estimates), estimates


def _rates(
    probe: Probe,
    steps: int,
    star: Sample | None,
    hypotheses: dict[str, Finding],
    estimates: dict[str, Any],
) -> dict[str, Finding]:
    """The rows of the theorems, each tested if it has what it needs."""
    f = probe.f
    # The search approaches the smoothness from below, so the runs allow a little more.
    beta = float(1.01 * estimates.get("smoothness", 0) if f.smoothness is None else f.smoothness)
    runs = _theorems.Runs(probe, steps, beta, float(f.strong_convexity), star)
    false = [row.claim for row in hypotheses.values() if row.verdict == FAILED]
    has = {
        _theorems.CONVEXITY: hypotheses["convexity"].verdict != FAILED,
        _theorems.MINIMIZER: star is not None,
        _theorems.SMOOTHNESS: beta > 0,
        _theorems.LIPSCHITZ: f.lipschitz is not None,
    }
    arguments = {"smoothness": _theorems.SMOOTHNESS, "minimizer": _theorems.MINIMIZER}
    rows = {}
    for claim, theorem in _theorems.THEOREMS.items():
        lacking = [need for need in theorem.needs if not has[need]]
        estimated = [a for a, need in arguments.items() if a in estimates and need in theorem.needs]
        if lacking:
            rows[claim] = Finding(claim, UNTESTABLE, f"needs {lacking[0]}")
        else:
            rows[claim] = runs.finding(claim, false, " and ".join(estimated))
    return rows
