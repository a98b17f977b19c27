"""Look at a function from outside: its values, its gradients, and how far each can be trusted."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optlib.auditor import _radius
from optlib.objective import Objective
from optlib.vectors import EPS, Array, norm


class OutOfRange(Exception):
    """The function is not finite at a point that the audit chose."""


@dataclass
class Sample:
    """A point, with the value and the gradient there, and a bound on the error of each."""

    x: Array
    value: float
    grad: Array
    value_error: float
    grad_error: float
    measured: bool = False
    saturated: bool | None = None  # whether the value is cut off, once that has been asked


class Saturation(NamedTuple):
    """At `distance` from `center`, where `f` is about `value`, its values begin to be cut off."""

    center: Sample
    distance: float
    value: float


class Probe:
    """Evaluates `f` around `x0`.

    Attributes:
        start: The sample at `x0`.
        radius: How far from `x0` the gradient has changed by about its own size, or more if `x0` is
            nearly optimal. It is the unit of every step, so that the units of x do not matter.
        typical_grad: The usual size of each entry of the gradient, at that distance.
        value_noise: The rounding error that the values were seen to have there.
        skipped: At how many points the function was not finite.
        not_finite: What was not finite there: "f", "the gradient" or both.
        centers: Samples that may lie where `f` is as its author meant it, the likeliest first.
        floor: The least value of a loss that is clipped from below, and so an error in every value.
        saturation: The nearest place where the values were seen to be cut off, if any.
        random: True if two evaluations at `x0` clearly differed.
    """

    def __init__(self, f: Objective, x0: Array, seed: int) -> None:
        self.f, self.n, self.rng = f, x0.size, np.random.default_rng(seed)
        self.skipped = 0
        self.curvature = self.typical_value = self.floor = 0.0
        self.not_finite: set[str] = set()
        self.saturation: Saturation | None = None
        self._x0, self._noise_per_length, self.radius = x0, 0.0, 0.0
        for name, result in (("value", f.value(x0)), ("gradient", f.grad(x0))):
            if not np.isfinite(result := np.asarray(result, dtype=float)).all():
                cause = "NaN" if np.isnan(result).any() else "infinite"
                raise ValueError(
                    f"the {name} at x0 is {cause}; start at a point where it is finite"
                )
        self.start = first = self.at(x0)
        self.radius = self._find_radius()
        nearby = [self.around(self.start, self.radius) for _ in range(5)]
        self.typical_value = float(np.median([abs(s.value) for s in nearby]))
        slopes = [norm(s.grad - self.start.grad) / self.radius for s in nearby]
        self.curvature = float(np.median(slopes))
        self.typical_grad = np.median([np.abs(s.grad) for s in nearby], axis=0)
        noises = [self._rounding(s.x, self.radius) for s in nearby[:2]]
        self.value_noise, grad_noise = np.min(noises, axis=0)
        self._noise_per_length = 4 * grad_noise / self.radius
        self.start = self.at(x0)  # again, now that its errors can be told
        self.centers = [self.start]
        self.random = bool(
            abs(self.start.value - first.value) > 1e-5 * (abs(first.value) + self.typical_value)
            or norm(self.start.grad - first.grad) > 1e-5 * self.curvature * self.radius
        )

    def direction(self) -> Array:
        """A random unit vector."""
        d = self.rng.standard_normal(self.n)
        return d / norm(d)

    def value(self, x: Array) -> float:
        """The value alone."""
        return float(self._finite(self.f.value, x))

    def grad(self, x: Array) -> Array:
        """The gradient alone."""
        return self._finite(self.f.grad, x)

    def _finite(self, function: Callable[[Array], Any], x: Array) -> Array:
        try:
            result = np.asarray(function(x), dtype=float)
        except (ArithmeticError, ValueError):  # how the math module leaves its domain
            result = np.array(np.nan)
        if not np.abs(result).max() < 1e290:
            self.skipped += 1
            self.not_finite.add("f" if function == self.f.value else "the gradient")
            raise OutOfRange
        return result

    def at(self, x: Array) -> Sample:
        """The sample at `x`, with the errors that even a careful implementation would have."""
        return self.sample(x, self.value(x), self.grad(x))

    def sample(self, x: Array, value: float, grad: Array) -> Sample:
        """Put a value and a gradient together with their errors."""
        size, slope = norm(x), norm(grad)
        value_error = 8 * EPS * (abs(value) + self.typical_value + slope * size)
        grad_error = 8 * EPS * (slope + self.curvature * size)
        grad_error += self._noise_per_length * max(self.radius, norm(x - self._x0))
        value_error += self.floor
        if self.f._eps > EPS:  # the Hessian itself came rounded
            value_error += 8 * self.f._eps * self.curvature * size**2
            grad_error += 8 * self.f._eps * self.curvature * size
        return Sample(x, value, grad, value_error, grad_error)

    def around(self, center: Sample, distance: float) -> Sample:
        """A sample at that distance in a random direction, or nearer if `f` is not finite there."""
        for _ in range(40):
            try:
                return self.at(center.x + distance * self.direction())
            except OutOfRange:
                distance /= 4
        return center

    def _find_radius(self) -> float:
        x, g = self.start.x, self.start.grad
        d = self.direction()
        d = -g / norm(g) if g.any() else d

        def change(distance: float) -> float:
            try:
                return norm(self.grad(x + distance * d) - g)
            except OutOfRange:
                return np.inf

        usual = norm(x) or 1.0
        doubling = _radius.doubling_distance(change, norm(g), norm(x))
        if change(0) > 0:  # a minibatch's noise is not to be outgrown
            return doubling or usual
        # Near a minimizer the gradient doubles within a distance too short to see anything. There
        # f is nearly quadratic, and the length that matters is that at which it stops being so.
        least = doubling or 1e-9 * usual
        visible = _radius.above_noise(change, least, *self._rounding(x, least))
        bend = _radius.quadratic_range(change, visible)
        if bend and bend >= 64 * visible:
            return bend
        return visible if doubling else max(visible, usual)

    def _rounding(self, x: Array, radius: float) -> tuple[float, float]:
        """The noise of the value and of the gradient, each over the least span that moves it.

        A gradient that stays put while the value moves is constant between kinks, and has none.
        """
        rng = np.random.default_rng(0)
        t, d = np.sort(rng.uniform(0.1, 1, 14)), rng.standard_normal(self.n)
        span, d = 1e-6 * radius, d / norm(d)
        value_noise, grad_noise = EPS * abs(self.start.value), None
        with suppress(OutOfRange):
            while span <= 1e-2 * max(radius, norm(x)):
                if grad_noise is None:
                    grads = self._along(self.f.grad, x, span * d, t)
                    grad_noise = _misfit(t, grads) if _varies(grads) else None
                values = self._along(self.f.value, x, span * d, t)
                if _varies(values):
                    value_noise = _misfit(t, values)
                    break
                span *= 10
        return value_noise, grad_noise or 0.0

    def _along(self, function: Callable[[Array], Any], x: Array, d: Array, t: Array) -> Array:
        return np.array([self._finite(function, x + s * d).ravel() for s in t])

    def measure(self, sample: Sample, along: Array | None = None) -> None:
        """Raise the errors of `sample` to cover the noise that the function really has there.

        Cancellation or single precision inside the function cannot be seen in one value. It shows
        as the scatter of nearby values about a polynomial, `along` a unit vector or a random one.
        """
        if not sample.measured:
            unit = max(self.radius, norm(sample.x - self.start.x))
            d = self.direction() if along is None else along
            sample.value_error += 10 * self._scatter(self.f.value, sample.x, d, 1e-2 * unit, 6)
            # A gradient may be constant between kinks. Along a segment, far kinks are no noise.
            tries = 6 if along is None else 2
            sample.grad_error += 10 * self._scatter(self.f.grad, sample.x, d, 1e-5 * unit, tries)
            if self._about_to_overflow(sample.x):
                sample.value_error += abs(sample.value) + self.typical_value
            sample.measured = True

    def _about_to_overflow(self, x: Array) -> bool:
        """Is `x` far from the start, and the value not finite a little farther out?

        Just before log(1 - p) becomes infinite, it rises in stairs too wide to show as scatter.
        """
        offset = x - self.start.x
        try:
            if norm(offset) > self.radius:
                self.value(x + offset / 2)
        except OutOfRange:
            return True
        return False

    def _scatter(
        self, function: Callable[[Array], Any], x: Array, d: Array, span: float, tries: int
    ) -> float:
        t = np.sort(self.rng.uniform(0.1, 1, 14))
        results = np.zeros((t.size, 1))
        for _ in range(tries):  # widen the span while the results are rounded to a few numbers
            try:
                results = self._along(function, x, span * d, t)
            except OutOfRange:
                span, d = span / 100, -d
                continue
            if _varies(results):
                break
            span *= 10
        return _misfit(t, results)


def _varies(results: Array) -> bool:
    """Do most results differ from the one before? If not, they are rounded to a few numbers."""
    return bool(np.diff(results, axis=0).any(axis=1).mean() > 0.7)


def _misfit(t: Array, results: Array) -> float:
    """How far the results stray from the polynomial of degree 4 in `t` that fits them best."""
    results = results - results[0]
    fit = np.linalg.qr(np.vander(t - 0.5, 5))[0]
    return max(map(norm, results - fit @ (fit.T @ results)))
