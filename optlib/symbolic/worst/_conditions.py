"""What a convex function and a convex set must satisfy at finitely many points.

The unknowns are n vectors, known only through their Gram matrix, and the values of a convex
function h that is least at the origin, where it is 0. Some vectors are gradients of h at given
combinations of the others, and some are projections. Such a function and such sets exist exactly
when every pair of points satisfies one inequality (Taylor, Hendrickx and Glineur, 2017).

A *form* is a linear function of the unknowns, stored as n + 1 rows of n numbers: the weights of the
Gram matrix, then those of the values. Value k belongs to the point whose gradient is vector k.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from optlib.vectors import Array

Points = dict[int, Array]  # maps the number of a vector to the weights of the point it belongs to


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What is known of h and of the sets. The default is a 1-smooth h and no set.

    Attributes:
        smooth: Whether h is 1-smooth. If not, a gradient is any subgradient.
        lipschitz: A bound on the norm of ∇h + t, or None.
        sets: For each set, the vectors that lie in it, and the points that they are projections of.
            A free point of the set is its own projection.
        tilt: The number of a vector t, such that t·x + h(x) is least over the first set at the
            origin. None if the minimum is over the whole space, where t = 0.
    """

    smooth: bool = True
    lipschitz: float | None = None
    sets: Sequence[Points] = ()
    tilt: int | None = None

    @property
    def projections(self) -> Points:
        """The members of the sets that are not free points."""
        return {k: y for members in self.sets for k, y in members.items() if not y[k]}


def product(u: Array, v: Array) -> Array:
    """The form of the inner product of two combinations of the vectors."""
    return np.vstack([(np.outer(u, v) + np.outer(v, u)) / 2, np.zeros(len(u))])


def conditions(points: Points, n: int, assumed: Assumptions) -> Iterator[tuple[Array, float, bool]]:
    """Each form, the number that it must not exceed, and whether it compares different points."""
    unit, zero = np.eye(n), np.zeros(n)
    tilt = zero if assumed.tilt is None else unit[assumed.tilt]

    table = [(zero, zero), *((x, unit[k]) for k, x in points.items())]
    for (x, g), (y, g_y) in permutations(table, 2):
        # h(y) ≥ h(x) + g·(y - x), and for a smooth h with ‖g_y - g‖²/2 to spare.
        form = product(g, y - x)
        if assumed.smooth:
            form += product(g_y - g, g_y - g) / 2
        form[-1] = g - g_y  # a value has the number of its gradient
        yield form, 0, bool((y - x).any())

    if assumed.lipschitz is not None:
        for _, g in table:
            if (g + tilt).any():
                yield product(g + tilt, g + tilt), assumed.lipschitz**2, False

    for number, members in enumerate(assumed.sets):
        normals = [(unit[k], y - unit[k]) for k, y in members.items()]
        if number == 0 and assumed.tilt is not None:
            normals.append((zero, -tilt))
        for (p, normal), (q, _) in permutations(normals, 2):
            if normal.any():  # no point of the set lies beyond p in the direction of a normal
                yield product(normal, q - p), 0, True
