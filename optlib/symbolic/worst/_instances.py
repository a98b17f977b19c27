"""From a solution of the semidefinite program to a function, sets and points that attain it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from optlib.symbolic.worst._interpolation import Envelope, Hull, Pieces
from optlib.symbolic.worst._semidefinite import Program, Solution, SolverError
from optlib.vectors import Array, dot, sq

PROMISED = 1e-3  # the function attains the value to this share
WANTED = 1e-4  # a dimension is dropped only if this much is kept
ROUNDS = 4  # further solves that look for a solution of lower rank
MARGIN = 1e-7  # by which one piece of a function with kinks lies above the others, at each point


@dataclass(frozen=True, eq=False)
class Instance:
    """One member of a program's class, in coordinates.

    Attributes:
        program: Says what each vector is.
        vectors: One to a row. They give the free points, the tilt and the corners of the sets.
        slopes: Those of the affine pieces that h is made of; `offsets` are their offsets.
        curvature: If it is not None, h is the parabola of this curvature instead.
    """

    program: Program
    vectors: Array
    slopes: Array
    offsets: Array
    curvature: float | None = None

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self.vectors.shape[1]

    @cached_property
    def h(self) -> Any:
        """Maps a point to the value and the gradient of h."""
        if self.curvature is not None:
            return lambda x: (self.curvature * sq(x) / 2, self.curvature * x)
        return (Envelope if self.program.assumed.smooth else Pieces)(self.slopes, self.offsets)

    @property
    def tilt(self) -> Array:
        """The linear part of the function."""
        k = self.program.assumed.tilt
        return np.zeros(self.dimension) if k is None else self.vectors[k]

    @cached_property
    def sets(self) -> list[Hull]:
        """The least convex sets that hold their members."""
        corners = [self.vectors[list(members)] for members in self.program.assumed.sets]
        if self.program.assumed.tilt is not None:
            corners[0] = np.vstack([np.zeros(self.dimension), corners[0]])
        return [Hull(points) for points in corners]

    def steepness(self) -> float:
        """The largest squared gradient, as a share of what the class allows."""
        bound = self.program.assumed.lipschitz
        return 0 if bound is None else sq(self.h.slopes + self.tilt).max() / bound**2

    def is_in_class(self) -> bool:
        """Is it no steeper than allowed, and least over its set at the origin?"""
        has_set = self.program.assumed.tilt is not None
        return self.steepness() <= 1 and not (has_set and min(self.sets[0].corners @ self.tilt) < 0)

    def divided(self, length: float) -> "Instance":
        """The same, with every vector divided by `length` and every value by its square."""
        vectors, slopes = self.vectors / length, self.slopes / length
        return replace(self, vectors=vectors, slopes=slopes, offsets=self.offsets / length**2)

    def unknowns(self) -> Array:
        """The Gram matrix and the values, with each gradient and projection computed afresh."""
        program, projections = self.program, self.program.assumed.projections
        vectors, values = self.vectors.copy(), np.zeros(program.n)
        for k in range(program.n):
            if k in program.points:
                values[k], vectors[k] = self.h(program.points[k] @ vectors)
            for members, hull in zip(program.assumed.sets, self.sets, strict=True):
                if k in members and k in projections:
                    vectors[k] = hull.project(members[k] @ vectors)
        return np.vstack([vectors @ vectors.T, values])


def instances(program: Program, found: Solution, most: int) -> Iterator[Instance]:
    """Functions through the points of a solution, cut down to 1, 2, ... `most` dimensions."""
    sizes, known, assumed = program.sizes, list(program.points), program.assumed
    eigenvalues, axes = np.linalg.eigh(found.gram / np.outer(sizes, sizes))
    full = (sizes[:, None] * axes * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1]
    weights = np.reshape(list(program.points.values()), (len(known), program.n))
    cuts = [full[:, :dimension].copy() for dimension in range(1, most + 1)]
    if assumed.tilt is not None and assumed.smooth:
        # On a line even the least tilt keeps the set on one side of x*, so try also without one.
        level = full.copy()
        level[assumed.tilt] = 0
        cuts.insert(1, level @ np.linalg.svd(level / sizes[:, None])[2][:1].T)
    for vectors in cuts:
        if assumed.tilt is not None and (t := vectors[assumed.tilt]).any():
            members = list(assumed.sets[0])  # none of them may lie downhill from the origin
            vectors[members] -= np.outer(np.minimum(vectors[members] @ t, 0), t / sq(t))
        # Turn the axes so that the first free point, which is vector 0, lies on the first.
        vectors = np.linalg.qr(vectors.T).R.T
        vectors *= np.where(np.diag(vectors) < 0, -1, 1)
        g = vectors[known]
        offsets = dot(g, weights @ vectors) - found.values[known]
        if assumed.smooth:
            offsets -= sq(g) / 2
        if not assumed.sets:  # an even function, if it will do
            yield Instance(program, vectors, np.vstack([g, -g]), np.tile(offsets, 2))
        yield Instance(program, vectors, g, offsets)
        if vectors.shape[1] == 1 and assumed.smooth and assumed.lipschitz is None:
            yield from (Instance(program, vectors, g, offsets, c) for c in (1.0, 0.0))


def best_instance(
    program: Program, form: Array, bounds: Sequence[Array], found: Solution, constant: float = 0
) -> Instance:
    """An instance in few dimensions, where `form` plus `constant` reaches its positive maximum.

    `found` is what ``program.maximize(form, bounds)`` gave.

    An interior-point solver returns the solution of highest rank. To lower it, solve again with
    a small fine on the Gram matrix, highest along the short axes of the last solution (the log-det
    heuristic). A candidate counts only if a run on it reaches the value.

    At a kink the solver picks the subgradient that suits it. So for a function that may have kinks,
    each further solve keeps a margin between the pieces, and a run meets no tie.
    """
    value = found.value + constant

    def fewest(solution: Solution, most: int, share: float) -> Instance | None:
        for instance in instances(program, solution, most):
            if instance.vectors[0, 0] > 1e-100:  # so that a start at distance 1 is exactly there
                instance = instance.divided(instance.vectors[0, 0])
            unknowns = instance.unknowns()
            excess = max(instance.steepness(), *(np.sum(bound * unknowns) for bound in bounds))
            if excess > 0 and abs(np.sum(form * unknowns) / excess - found.value) <= share * value:
                return instance.divided(np.sqrt(excess))
        return None

    smooth, units = program.assumed.smooth, np.outer(program.sizes, program.sizes)
    best = fewest(found, program.n, WANTED) if smooth else None
    solutions = [found]
    for _ in range(ROUNDS):
        most = program.n if best is None else best.dimension - 1
        if most == 0:
            break
        before = solutions[-1].gram / units
        price = np.linalg.inv(before + 1e-3 * np.eye(program.n)) / units
        fine = WANTED * value * np.vstack([price, np.zeros(program.n)])
        try:
            solutions.append(program.maximize(form - fine, bounds, margin=0 if smooth else MARGIN))
        except SolverError:
            break
        best = fewest(solutions[-1], most, WANTED) or best
        if np.allclose(np.diag(solutions[-1].gram / units), np.diag(before), rtol=0.01):
            break  # the fine has changed nothing, and the next would be the same
    for solution in solutions:
        best = best or fewest(solution, program.n, PROMISED)
    if best is None:
        raise SolverError(f"no function was found that attains the value to {PROMISED:.1%}")
    return best


Example = tuple[Any, Array]  # h and a start


def attaining(program: Program, form: Array, bounds: list[Array], found: Solution) -> Example:
    """The function h and the first free point of `best_instance`."""
    instance = best_instance(program, form, bounds, found)
    return instance.h, instance.vectors[0]
