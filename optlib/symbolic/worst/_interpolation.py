"""Functions and sets that pass through given points, and are convex whatever those points are."""

import numpy as np

from optlib.sets import ConvexSet
from optlib.vectors import Array, sq

TIE = 1e-13  # pieces whose values agree to this share of their terms meet at a kink


class Envelope:
    """The Moreau envelope of ``max(0, slopes @ z - offsets)``, a maximum of affine pieces.

    Its value at x is the least value of that maximum plus ‖x - z‖²/2. Whatever the pieces are, it
    is convex and 1-smooth on the whole space, so a solver's errors cannot take it out of the class.
    No offset is negative, so it is least at the origin, where it is 0.
    """

    def __init__(self, slopes: Array, offsets: Array) -> None:
        self.slopes = np.vstack([np.zeros(slopes.shape[1]), slopes])
        self.offsets = np.concatenate([[0], np.maximum(offsets, 0)])

    def __call__(self, x: Array) -> tuple[float, Array]:
        """The value and the gradient at `x`.

        By duality the value is the largest ``g @ x - c - g @ g / 2`` over all averages (g, c) of
        the pieces, and the best g is the gradient. An active-set method finds that average.
        """
        slopes, offsets = self.slopes, self.offsets
        active = np.array([np.argmax(slopes @ x - offsets - sq(slopes) / 2)])
        weights, seen = np.ones(1), set()
        while frozenset(active) not in seen:  # only rounding can bring a set back
            seen.add(frozenset(active))
            gains = self._gains(x, active, weights)
            gains[active] = 0
            if not gains.max() > 0:
                break
            active, weights = self._settle(
                x, np.append(active, gains.argmax()), np.append(weights, 0)
            )
        g = weights @ slopes[active]
        return float(g @ (x - g / 2) - weights @ offsets[active]), g

    def bends(self) -> list[tuple[float, float]]:
        """For a function of one variable, the intervals where its curvature is 1 and not 0."""
        slopes, offsets = self.slopes[:, 0], self.offsets
        now = np.lexsort((offsets, slopes))[0]  # the piece that is highest on the far left
        found: list[tuple[float, float]] = []
        while (steeper := np.flatnonzero(slopes > slopes[now])).size:
            kinks = (offsets[steeper] - offsets[now]) / (slopes[steeper] - slopes[now])
            start, now = kinks.min() + slopes[now], steeper[kinks.argmin()]
            if found and start - found[-1][1] < 1e-12:
                start = found.pop()[0]
            found.append((round(start, 12), round(kinks.min() + slopes[now], 12)))
        return found

    def _gains(self, x: Array, active: Array, weights: Array) -> Array:
        """How fast the dual rises as weight moves from the first active piece to each piece."""
        slopes, offsets = self.slopes, self.offsets
        z = x - weights @ slopes[active]
        return (slopes - slopes[active[0]]) @ z - (offsets - offsets[active[0]])

    def _settle(self, x: Array, active: Array, weights: Array) -> tuple[Array, Array]:
        """Move towards the best weights of these pieces, and drop each one that reaches zero."""
        while active.size > 1:
            axes, lengths, _ = np.linalg.svd(self.slopes[active[1:]] - self.slopes[active[0]])
            curvatures = np.zeros(len(axes))
            curvatures[: lengths.size] = lengths**2
            # Along a flat axis the step is huge, and ends where a weight reaches zero.
            curvatures = np.maximum(curvatures, 1e-30 * curvatures[0] + 1e-100)
            step = axes @ (self._gains(x, active, weights)[active[1:]] @ axes / curvatures)
            step = np.append(-step.sum(), step)
            falling = np.flatnonzero(weights + step < 0)
            if not falling.size:
                return active, weights + step
            shares = weights[falling] / -step[falling]
            weights = np.maximum(weights + shares.min() * step, 0)
            keep = np.arange(active.size) != falling[shares.argmin()]
            active, weights = active[keep], weights[keep] / weights[keep].sum()
        return active, weights


class Pieces:
    """The function ``max(0, slopes @ x - offsets)``. At a kink it gives the first of the slopes."""

    def __init__(self, slopes: Array, offsets: Array) -> None:
        self.slopes = np.vstack([slopes, np.zeros(slopes.shape[1])])
        self.offsets = np.append(np.maximum(offsets, 0), 0)

    def __call__(self, x: Array) -> tuple[float, Array]:
        """The value and a subgradient at `x`."""
        values = self.slopes @ x - self.offsets
        terms = np.abs(self.slopes) @ np.abs(x) + self.offsets
        first = np.argmax(values >= values.max() - TIE * terms.max())
        return float(values.max()), self.slopes[first]


class Hull(ConvexSet):
    """The weighted averages of some points, the rows of `corners`."""

    name = "convex hull"

    def __init__(self, corners: Array) -> None:
        self.corners, self.dimension = corners, corners.shape[1]
        # With no offsets, the gradient of an envelope is the nearest average of its slopes.
        self._envelope = Envelope(corners[1:] - corners[0], np.zeros(len(corners) - 1))

    def _project(self, x: Array) -> Array:
        if x.ndim > 1:
            return np.array([self._project(row) for row in x])
        return self.corners[0] + self._envelope(x - self.corners[0])[1]
