"""Time the prover on the hardest lines of the book's kind, true and false.

Run ``OPENBLAS_NUM_THREADS=1 python benchmarks/proofs.py``. Each figure is the least CPU time of
three runs on a new function, with SymPy's cache emptied. The exit status is 1 if a line gets the
wrong verdict or is over its budget.
"""

import sys
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from sympy.core.cache import clear_cache

from optlib import checks
from optlib._display import Table
from optlib.symbolic import AnyFunction, AnySet, any_number
from optlib.vectors import dot, sq

BUDGET = {"proved": 1.0, "false": 1.0, "no certificate": 3.0}  # seconds for one line
beta, eta, L = (any_number(name, above=0) for name in ("beta", "eta", "L"))
theta, r = any_number("theta", above=0, below=1), any_number("r", at_least=1)


def cocoercivity(sharper: Any = 1) -> checks.Report:
    f = AnyFunction(beta)
    x, y = f.point(), f.point()
    change = f.grad(y) - f.grad(x)
    return checks.geq(dot(change, y - x), sharper * sq(change) / beta)


def projected_step() -> checks.Report:
    omega = AnySet()
    f = AnyFunction(None, lipschitz=L, over=omega)
    x, x_star = f.point(omega), f.minimizer
    closer = sq(x - x_star) - sq(omega.project(x - eta * f.grad(x)) - x_star)
    return checks.leq(f(x) - f(x_star), closer / (2 * eta) + eta * L**2 / 2)


def convex_potential(shift: int = 2) -> checks.Report:
    f = AnyFunction(beta)
    x, x_prev, x_star = f.point(), f.point(), f.minimizer
    y = x + (r - 1) / (r + shift) * (x - x_prev)

    def phi(a: Any, x: Any, x_prev: Any) -> Any:
        return a**2 * (f(x) - f(x_star)) + beta / 2 * sq(x_prev + a * (x - x_prev) - x_star)

    return checks.leq(phi((r + 2) / 2, y - f.grad(y) / beta, x), phi((r + 1) / 2, x, x_prev))


def rule_1(q: Any, exponent: int = 1) -> checks.Report:
    """Here μ = qθβ. With q = θ, it is the constant momentum of the strongly convex case."""
    mu, gamma_next = q * theta * beta, theta**2 * beta
    f = AnyFunction(beta, mu)
    x, v, x_star = f.point(), f.point(), f.minimizer
    gamma = (gamma_next - theta * mu) / (1 - theta)
    y = (theta * gamma * v + gamma_next * x) / (gamma + theta * mu)
    v_next = ((1 - theta) * gamma * v + theta * (mu * y - f.grad(y))) / gamma_next
    after = f(y - f.grad(y) / beta) - f(x_star) + gamma_next / 2 * sq(v_next - x_star)
    before = f(x) - f(x_star) + gamma / 2 * sq(v - x_star)
    return checks.leq(after, (1 - theta) ** exponent * before)


def three_steps_at_once() -> checks.Report:
    """It needs more facts than the search combines, so the solver suggests them."""
    f = AnyFunction(beta)
    x = start = f.point()
    for _ in range(3):
        x = x - f.grad(x) / beta
    return checks.leq(f(x) - f(f.minimizer), beta * sq(start - f.minimizer) / 14)


def after_a_history() -> checks.Report:
    f = AnyFunction(beta)
    x = f.point()
    for _ in range(30):
        x = x - f.grad(x) / beta
    return checks.leq(f(x - f.grad(x) / beta), f(x) - sq(f.grad(x)) / (2 * beta))


def twelve_numbers() -> checks.Report:
    return checks.leq(sum(any_number(f"t_{k}", above=0, at_most=1) for k in range(12)), 12)


def a_high_power() -> checks.Report:
    factor = 1 - any_number("mu", above=0, at_most=beta) / beta
    return checks.leq(factor**40, factor)


def motzkin() -> checks.Report:
    """True, but no sum of squares."""
    return checks.geq(eta**4 * L**2 + eta**2 * L**4 + 1, 3 * eta**2 * L**2)


LINES: list[tuple[str, str, Callable[[], checks.Report]]] = [
    ("co-coercivity", "proved", cocoercivity),
    ("a projected step", "proved", projected_step),
    ("the convex potential", "proved", convex_potential),
    ("the strongly convex potential", "proved", lambda: rule_1(theta)),
    ("Rule 1, for every θ and μ", "proved", lambda: rule_1(any_number("q", above=0, below=theta))),
    ("co-coercivity times 1 + 10⁻⁹", "false", lambda: cocoercivity(1 + Fraction(1, 10**9))),
    ("the wrong momentum", "false", lambda: convex_potential(shift=3)),
    ("the wrong exponent", "false", lambda: rule_1(theta, exponent=2)),
    ("three steps at once", "proved", three_steps_at_once),
    ("a step after 30 others", "proved", after_a_history),
    ("a sum of 12 numbers in (0, 1]", "proved", twelve_numbers),
    ("(1 − μ/β)⁴⁰ ≤ 1 − μ/β", "proved", a_high_power),
    ("Motzkin's polynomial", "no certificate", motzkin),
]


def timed(line: Callable[[], checks.Report]) -> tuple[float, str]:
    clear_cache()
    start = time.process_time()
    try:
        verdict = line().lines[0].verdict
    except checks.Violation as violation:
        verdict = "no certificate" if violation.case is None else "false"
    return time.process_time() - start, verdict


def main() -> int:
    rows, failed = [], False
    for name, expected, line in LINES:
        seconds, verdict = min(timed(line) for _ in range(3))
        rows.append((name, verdict, seconds, BUDGET[expected]))
        failed |= verdict != expected or seconds > BUDGET[expected]
    print(Table(("line", "verdict", "CPU time (s)", "budget (s)"), rows, digits=2))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
