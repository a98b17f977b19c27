"""The change in f over a segment, found twice: from two values, and by integrating the slope."""

from itertools import pairwise

import numpy as np

from optlib.auditor._probe import Probe, Sample
from optlib.vectors import Array, norm


class Segment:
    """The change in f from `a` to `b`, as the values have it and as the gradients have it."""

    def __init__(self, probe: Probe, a: Sample, end: Array) -> None:
        self.probe, self.a, self.b = probe, a, probe.at(end)
        self.d = d = end - a.x
        inner = [probe.grad(a.x + t * d) @ d for t in (0.25, 0.5, 0.75)]
        slopes = np.array([a.grad @ d, *inner, self.b.grad @ d])
        self.by_values = self.b.value - a.value
        self.by_gradients = float(slopes @ [7, 32, 12, 32, 7] / 90)  # Boole's rule
        self.difference = abs(self.by_values - self.by_gradients)
        # Far more than the rule's own error where f is smooth, and enough to cover a kink.
        bend = np.abs(np.diff(slopes, 2)).max()
        sizes = np.abs(a.grad) + np.abs(self.b.grad) + probe.typical_grad
        self.error = bend + 1e-5 * sizes @ np.abs(d)

    def uncertainty(self) -> float:
        ends = (self.a, self.b)
        return self.error + sum(s.value_error + norm(self.d) * s.grad_error for s in ends)

    def clarity(self) -> float:
        """The difference between the two changes, in units of its uncertainty."""
        return self.difference / (self.uncertainty() or np.finfo(float).tiny)

    def disagrees(self) -> bool:
        return self.difference > self.uncertainty()

    def disagrees_throughout(self) -> bool:
        """A wrong gradient is wrong all along the segment. A bump that the rule missed is not."""
        cuts = [self.a.x + t * self.d for t in (0, 0.21, 0.47, 0.76, 1)]
        parts = [Segment(self.probe, self.probe.at(p), q) for p, q in pairwise(cuts)]
        return sum(part.disagrees() for part in parts) >= 3
