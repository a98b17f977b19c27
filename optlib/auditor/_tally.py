"""The cases behind one row of an audit, and the rule for when a case refutes its claim."""

import math
from collections.abc import Callable

import numpy as np

from optlib import checks
from optlib._display import rounded
from optlib.auditor._findings import FAILED, HELD, UNTESTABLE, Finding
from optlib.auditor._probe import Probe, Sample
from optlib.auditor._saturation import is_past_saturation, is_saturated

MARGIN = 1e-6  # a constant computed in single precision is off by nearly this share


def bound_text(bound: float, claimed: float | None = None, lower: bool = True) -> str:
    """A bound in three digits, rounded so that it stays true, or in more if `claimed` is close."""
    digits = 3 if claimed is None or abs(bound - claimed) > 0.02 * abs(bound) else 7
    return rounded(bound, digits, trusted=digits + 2, towards="down" if lower else "up")


class Tally:
    """Collects cases of ``lhs <= rhs``, and keeps the one that refutes it most clearly."""

    def __init__(self, claim: str, probe: Probe) -> None:
        self.claim, self.probe = claim, probe
        self.cases: list[tuple[float, float, float]] = []
        self.witness: dict[str, Sample] = {}
        self.sides, self.strength = (0.0, 0.0), -math.inf

    def add(
        self,
        lhs: float,
        rhs: float,
        at: dict[str, Sample],
        per_value: float = 0,
        per_grad: float = 0,
        error: float = 0,
        strength: float | None = None,
    ) -> None:
        """Add a case. Before it counts as a refutation, the noise at its points is measured.

        A case that rests on a value which is cut off, as in a clipped loss, is left out.

        Args:
            at: The samples that the sides were computed from.
            per_value: How much the sides move with an error of 1 in a value.
            per_grad: The same, for a gradient.
            error: Any other error of the sides.
            strength: Ranks refutations. The default is the relative excess of `lhs`.
        """
        if per_value and lhs > rhs and any(is_past_saturation(self.probe, s) for s in at.values()):
            return
        larger = max(abs(lhs), abs(rhs))

        def allowance() -> float:
            noise = sum(per_value * s.value_error + per_grad * s.grad_error for s in at.values())
            return noise + error + MARGIN * larger

        if not math.isfinite(lhs - rhs + allowance()):
            return
        if lhs - rhs > allowance():
            strength = (lhs - rhs) / larger if strength is None else strength
            if self.witness and strength <= self.strength + 1e-4 * abs(self.strength):
                return
            for sample in at.values():
                self.probe.measure(sample)
            if lhs - rhs > allowance():
                if per_value and any(is_saturated(self.probe, s) for s in at.values()):
                    return
                self.witness, self.sides, self.strength = at, (lhs, rhs), strength
                return
        self.cases.append((lhs, rhs, 1.01 * allowance()))

    def finding(self, cause: Callable[[], str], remark: str = "") -> Finding:
        """The row for these cases. `cause` explains a failure, and `remark` goes with a success."""
        if self.witness:
            points = {name: sample.x for name, sample in self.witness.items()}
            return Finding(self.claim, FAILED, cause(), points)
        if self.cases:
            lhs, rhs, error = np.array(self.cases).T
            if checks.leq(lhs, rhs, error=error).lines[0].verdict == HELD:
                return Finding(self.claim, HELD, remark)
        return Finding(self.claim, UNTESTABLE, "every case is drowned in rounding")
