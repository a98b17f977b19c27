"""The methods of the book, each written once.

A method takes an objective and a start, and yields a dictionary of its current points, first for
the start and then after every step. Any generator function will do, but a `Method` also shows its
step, so that a rate can be proved by induction. The book's steps use only ``f.grad``, the constants
of ``f``, projections, sums and scalar multiples, so they run on floats, on fractions and on
symbols. They are in ``optlib.methods.recurrences``. The methods here add defaults and checks.
"""

from optlib.methods._method import Averaged, Iterates, Method, Point
from optlib.methods._options import schedule
from optlib.methods.gradient import (
    duality_gap,
    gradient_descent,
    heavy_ball,
    linear_coupling,
    nesterov,
    optimized_gradient,
    projected_gradient_descent,
)
from optlib.methods.momentum import rule_1, rule_2, with_rule_1, with_rule_2
from optlib.methods.quadratic import chebyshev, conjugate_gradients
from optlib.methods.restarts import adaptive_restart

__all__ = [
    "Averaged",
    "Iterates",
    "Method",
    "Point",
    "adaptive_restart",
    "chebyshev",
    "conjugate_gradients",
    "duality_gap",
    "gradient_descent",
    "heavy_ball",
    "linear_coupling",
    "nesterov",
    "optimized_gradient",
    "projected_gradient_descent",
    "rule_1",
    "rule_2",
    "schedule",
    "with_rule_1",
    "with_rule_2",
]
