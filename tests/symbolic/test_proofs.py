"""Exact proofs, through the calls that a reader makes."""

import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

from optlib import Objective, checks
from optlib.checks import Refusal, Violation
from optlib.symbolic import AnyFunction, AnySet, NotCovered, Space, _proof, any_number
from optlib.symbolic.search import _prover
from optlib.vectors import dot, sq

BETA, ETA, P = sympy.symbols("beta eta p", positive=True)
S = sympy.Symbol("s", nonnegative=True)
STEP = sympy.Symbol("i", integer=True, nonnegative=True)
SMOOTHNESS = [BETA, 1, 3, Fraction(7, 3), sympy.Rational(1, 5)]
TINY = Fraction(1, 10**9)
MOTZKIN = P**4 * S**2 + P**2 * S**4 - 3 * P**2 * S**2 + 1  # not negative, yet no sum of squares


@pytest.fixture
def search_first(monkeypatch):
    """No early counterexample, so that a false line has to get past the search and the kernel."""
    monkeypatch.setattr(_proof, "FIRST_TRIALS", 0)


def proof_of(report, verdict="proved"):
    assert all(line.verdict == verdict for line in report.lines)
    return report.lines[-1].proof


def weights(report):
    return sorted(weight for weight, _ in proof_of(report).facts)


def refuted(check):
    """The violation, which must come with a counterexample."""
    with pytest.raises(Violation, match="is false") as caught:
        check()
    assert caught.value.case is not None
    return caught.value


def undecided(check, hint=""):
    with pytest.raises(Violation, match=f"no certificate found.*{hint}") as caught:
        check()
    assert caught.value.case is None and "is false" not in str(caught.value)


# The one-step cores of the book's rates.


def lemma_2_9(beta, visit_z=False):
    f = AnyFunction(beta)
    x, y = f.point(), f.point()
    change = f.grad(y) - f.grad(x)
    if visit_z:
        f(y - change / beta)
    return checks.leq(f(x) - f(y), dot(f.grad(x), x - y) - sq(change) / (2 * beta))


def gap_falls(beta, i):
    f = AnyFunction(beta)
    y, v = f.point(), f.point()
    A, a = (i + 1) * (i + 2) / 4, (i + 2) / 2
    x = (A * y + a * v) / (A + a)
    g = f.grad(x)
    v_next = v - a * g / beta
    lower_change = beta * sq(v_next - v) / 2 + a * f(x) + a * dot(g, v_next - x)
    return checks.leq((A + a) * f(x - g / beta) - A * f(y), lower_change)


def coupled(beta, eta):
    f = AnyFunction(beta)
    y, z, u = f.point(), f.point(), f.point()
    x = (z + eta * beta * y) / (1 + eta * beta)
    g = f.grad(x)
    progress = eta**2 * beta * (f(y) - f(x - g / beta))
    return checks.leq(eta * dot(g, x - u), progress + (sq(z - u) - sq(z - eta * g - u)) / 2)


def phi_falls(beta, r, shift=2, visit_more=False):
    f = AnyFunction(beta)
    x, x_prev, x_star = f.point(), f.point(), f.minimizer
    y = x + (r - 1) / (r + shift) * (x - x_prev)
    if visit_more:
        f(x_prev), f.grad(x + (x - x_prev))

    def phi(r, x, x_prev):
        v = x_prev + (r + 1) / 2 * (x - x_prev)
        return ((r + 1) / 2) ** 2 * (f(x) - f(x_star)) + beta * sq(v - x_star) / 2

    return checks.leq(phi(r + 1, y - f.grad(y) / beta, x), phi(r, x, x_prev))


def psi_shrinks(beta, kappa, exponent=1):
    f, root = AnyFunction(beta, beta / kappa), sympy.sqrt(kappa)
    x, x_prev, x_star = f.point(), f.point(), f.minimizer
    y = x + (root - 1) / (root + 1) * (x - x_prev)

    def psi(x, x_prev):
        return f(x) - f(x_star) + beta / kappa / 2 * sq(x_prev + root * (x - x_prev) - x_star)

    return checks.leq(psi(y - f.grad(y) / beta, x), (1 - 1 / root) ** exponent * psi(x, x_prev))


@pytest.mark.parametrize("beta", SMOOTHNESS, ids=str)
def test_the_core_of_each_rate_is_proved(beta):
    proof_of(lemma_2_9(beta) + lemma_2_9(beta, visit_z=True))
    assert weights(gap_falls(beta, STEP)) == ["(i + 1)(i + 2)/4", "(i + 2)(i + 3)/4"]
    assert weights(gap_falls(beta, Fraction(0))) == ["1/2", "3/2"]
    assert len(set(weights(coupled(beta, ETA)))) == 1
    assert weights(phi_falls(beta, Fraction(2))) == ["1/4", "2", "2", "4"]
    assert weights(psi_shrinks(beta, sympy.Integer(9))) == ["1", "1/3", "2/3"]


@pytest.mark.parametrize(
    "r", [STEP + 1, S + 1, sympy.Symbol("r", integer=True, positive=True)], ids=str
)
def test_the_convex_potential_falls_however_the_range_is_written(r):
    proof_of(phi_falls(BETA, r, visit_more=True))


@pytest.mark.parametrize("kappa", [(1 + S) ** 2, (1 + P) ** 2, S**2 + 2 * S + 1], ids=str)
def test_the_strongly_convex_potential_shrinks_however_the_range_is_written(kappa):
    proof_of(psi_shrinks(BETA, kappa))


def test_a_certificate_is_written_in_the_readers_letters():
    report = phi_falls(BETA, any_number("r", at_least=1))
    assert weights(report) == ["(r + 2)/2", "(r + 2)²/4", "1/4", "r(r + 2)/4"]
    assert ("r(r + 2)/4", "tangent from y to x") in proof_of(report).facts
    assert weights(coupled(BETA, ETA)) == ["βη²", "βη²"]


def test_the_table_names_the_class_and_the_range_of_every_symbol():
    f, eta = AnyFunction(BETA), any_number("eta", above=0, at_most=2 / BETA)
    x, n = f.point(), sympy.Symbol("n", integer=True, positive=True)
    last_row = repr(checks.leq(f(x - eta * f.grad(x)), f(x))).splitlines()[-1]
    assert last_row == "Proved exactly for every convex, β-smooth f and all β > 0, 0 < η ≤ 2/β."
    assert repr(checks.geq(n**2, n)).endswith("all whole n ≥ 1.")


def test_the_printed_momentum_and_exponent_are_refuted(search_first):
    refuted(lambda: phi_falls(BETA, STEP + 1, shift=3))
    refuted(lambda: psi_shrinks(BETA, (1 + S) ** 2, exponent=2))


def test_rule_1():
    theta = any_number("theta", above=0, below=1)
    mu = BETA * any_number("q", at_least=0, below=theta)
    f = AnyFunction(BETA, mu)
    x, v, x_star = f.point(), f.point(), f.minimizer
    gamma_next = BETA * theta**2
    gamma = (gamma_next - theta * mu) / (1 - theta)
    y = (theta * gamma * v + gamma_next * x) / (gamma + theta * mu)
    g = f.grad(y)
    v_next = ((1 - theta) * gamma * v + theta * mu * y - theta * g) / gamma_next
    after = f(y - g / BETA) - f(x_star) + gamma_next / 2 * sq(v_next - x_star)
    proof_of(checks.leq(after, (1 - theta) * (f(x) - f(x_star) + gamma / 2 * sq(v - x_star))))


def test_rule_2():
    f, a = AnyFunction(BETA), any_number("a", at_least=1)
    x, v, x_star = f.point(), f.point(), f.minimizer
    y = x + (v - x) / a
    g = f.grad(y)
    after = a**2 * (f(y - g / BETA) - f(x_star)) + BETA / 2 * sq(v - a * g / BETA - x_star)
    proof_of(checks.leq(after, (a**2 - a) * (f(x) - f(x_star)) + BETA / 2 * sq(v - x_star)))


def test_the_projected_step_needs_its_point_in_the_set():
    omega, L = AnySet(), any_number("L", above=0)
    f = AnyFunction(None, lipschitz=L, over=omega)

    def step(x):
        x_star, x_next = f.minimizer, omega.project(x - ETA * f.grad(x))
        closer = sq(x - x_star) - sq(x_next - x_star)
        return checks.leq(f(x) - f(x_star), closer / (2 * ETA) + ETA * L**2 / 2)

    assert weights(step(f.point(within=omega))) == ["1", "1/η", "η/2"]
    with pytest.raises(Violation):
        step(f.point())


def test_the_strongly_convex_contractions():
    mu = any_number("mu", above=0, below=BETA)
    f = AnyFunction(BETA, mu)
    x, x_star = f.point(), f.minimizer
    g, distance = f.grad(x), sq(x - x_star)
    proof_of(checks.leq(sq(x - g / BETA - x_star), (1 - mu / BETA) * distance))
    best = ((BETA - mu) / (BETA + mu)) ** 2
    proof_of(checks.leq(sq(x - 2 * g / (BETA + mu) - x_star), best * distance))


# Seeded properties.


def tight_claims(f, x, y, x_star, eta, sharper):
    """Pairs of sides, whose constants cannot be improved by the factor `sharper`."""
    beta, mu, g, change = f.smoothness, f.strong_convexity, f.grad(x), f.grad(y) - f.grad(x)
    yield f(x - eta * g), f(x) - sharper * eta * (1 - beta * eta / 2) * sq(g)
    yield sharper * sq(change) / beta, dot(change, y - x)
    yield sharper * sq(g) / (2 * beta), f(x) - f(x_star)
    yield sharper * (f(x) - f(x_star)), sq(g) / (2 * mu)
    yield sharper * mu * sq(y - x), dot(change, y - x)


@pytest.mark.parametrize("seed", range(2))
def test_a_tight_claim_is_proved_and_one_part_in_a_billion_more_is_false(seed, search_first):
    rng = random.Random(seed)
    beta = Fraction(rng.randint(1, 99), rng.randint(1, 99))
    f = AnyFunction(beta, beta * Fraction(rng.randint(1, 9), 10))
    points, eta = (f.point(), f.point(), f.minimizer), Fraction(rng.randint(1, 19), 10) / beta
    for lhs, rhs in tight_claims(f, *points, eta, 1):
        proof_of(checks.leq(lhs, rhs, "to be remembered"))
    for lhs, rhs in tight_claims(f, *points, eta, 1 + TINY):
        found = refuted(lambda lhs=lhs, rhs=rhs: checks.leq(lhs, rhs))
        assert found.lhs > found.rhs


def real_function(rng, beta, mu):
    """A rotated sum of two Huber functions, on fractions, with curvature between μ and β."""
    turn = np.array([[3, 4], [-4, 3]]) * Fraction(1, 5)
    widths = np.array([Fraction(rng.choice([0, 1, 2, 1000]), 2) for _ in range(2)])

    def value(x):
        t = turn @ x
        inside = np.clip(t, -widths, widths)
        return mu * sq(t) / 2 + (beta - mu) * dot(inside, t - inside / 2)

    def grad(x):
        t = turn @ x
        return turn.T @ (mu * t + (beta - mu) * np.clip(t, -widths, widths))

    return Objective(value, grad, beta, mu)


def random_line(seed, error):
    """A function that gives a sum of two true inequalities, less `error` times one more term."""

    def line(f, *points):
        rng, total = random.Random(seed), 0
        for weight in (rng.randint(1, 5), Fraction(1, rng.randint(1, 5))):
            x, y = rng.sample(points, 2)
            above, change = f(y) - f(x) - dot(f.grad(x), y - x), f.grad(y) - f.grad(x)
            true = [f.smoothness * sq(y - x) / 2 - above, above - sq(change) / f.smoothness / 2]
            total = total + weight * rng.choice([above, *true])
        return total - error * rng.choice([above, sq(y - x), sq(change), dot(change, y - x)])

    return line


@pytest.mark.parametrize("error", [0, TINY, Fraction(1, 3)], ids=str)
def test_verdicts_agree_with_the_solver_and_with_real_functions(error, search_first, monkeypatch):
    monkeypatch.setattr(_prover, "MOST_TRIALS", 300)
    pytest.importorskip("clarabel")
    rng, verdicts = random.Random(0), []
    for seed in range(10):
        beta, mu = Fraction(2), Fraction(seed % 2, 2)
        f, line = AnyFunction(beta, mu), random_line(seed, error)
        x, y, x_star = f.point(), f.point(), f.minimizer
        room = line(f, x, y, x_star)
        shortfall = f.maximize(-room, normalization=sq(x - x_star) + sq(y - x_star)).value
        try:
            verdicts.append(checks.geq(room, 0).lines[0].verdict)
        except Violation as violation:
            verdicts.append("undecided" if violation.case is None else "false")
        if verdicts[-1] == "proved":
            assert shortfall < 1e-5
            for _ in range(8):
                x, y = (np.array([Fraction(rng.randint(-9, 9), 4) for _ in "12"]) for _ in "xy")
                assert line(real_function(rng, beta, mu), x, y, 0 * x) >= 0
        if verdicts[-1] == "false" and error != TINY:  # which is beyond the solver's accuracy
            assert shortfall > 1e-5
    assert set(verdicts) == {"proved"} if error == 0 else {"proved", "false"} <= set(verdicts)


# A proof uses no hypothesis that its class lacks.


def test_convexity_and_smoothness_are_used_only_where_they_are_granted():
    def tangent(f):
        x, y = f.point(), f.point()
        return checks.geq(f(y), f(x) + dot(f.grad(x), y - x))

    def descent(f):
        x = f.point()
        return checks.leq(f(x - f.grad(x)), f(x) - sq(f.grad(x)) / 2)

    proof_of(tangent(AnyFunction(None)) + descent(AnyFunction(1, convex=False)))
    refuted(lambda: tangent(AnyFunction(1, convex=False)))
    refuted(lambda: descent(AnyFunction(None)))


def test_the_gradient_need_not_vanish_at_a_kink_or_on_the_boundary():
    for f in (AnyFunction(None), AnyFunction(1, over=AnySet())):
        with pytest.raises(Violation):
            checks.equal(sq(f.grad(f.minimizer)), 0)
    f = AnyFunction(1)
    proof_of(checks.equal(f.grad(f.minimizer), 0))


def test_a_projection_helps_only_against_points_of_its_own_set():
    omega, other, space = AnySet(), AnySet(), Space()
    y, inside = space.point(), space.point(within=omega)
    proof_of(checks.leq(sq(omega.project(y) - inside), sq(y - inside)))
    for x in (space.point(), space.point(within=other), 2 * inside):
        with pytest.raises(Violation):
            checks.leq(sq(omega.project(y) - x), sq(y - x))


def test_a_hypothesis_is_named_and_does_not_outlive_its_line():
    f = AnyFunction(BETA)
    x, y = f.point(), f.point()
    downhill = [(dot(f.grad(y), y - x), "<=", 0, "downhill")]
    report = checks.leq(f(y), f(x), "no higher", given=iter(downhill))
    assert ("1", "assumed: downhill") in proof_of(report, "follows").facts
    refuted(lambda: checks.leq(f(y), f(x)))


def test_an_equality_may_rest_on_a_hypothesis_that_gives_both_directions():
    space = Space()
    x, y = space.point(), space.point()
    orthogonal, short = [(dot(x, y), "==", 0, "orthogonal")], [(sq(x), "<=", 0, "short")]
    proof_of(checks.equal(sq(x + y), sq(x) + sq(y), given=orthogonal), "follows")
    proof_of(checks.equal(0, sq(x), given=short) + checks.equal(sq(x), 0, given=short), "follows")
    for relation in ("<=", ">="):
        given = [(dot(x, y), relation, 0, "an angle")]
        refuted(lambda given=given: checks.equal(sq(x + y), sq(x) + sq(y), given=given))


def test_a_true_line_is_not_called_false_outside_its_hypothesis():
    f = AnyFunction(BETA)
    x, short = f.point(), [(ETA, "<=", 1 / BETA, "a short step")]
    proof_of(checks.leq(f(x - ETA * f.grad(x)), f(x), given=short), "follows")
    refuted(lambda: checks.leq(f(x - 3 * ETA * f.grad(x)), f(x), given=short))
    proof_of(checks.leq(f(x - any_number("eta", above=0, at_most=2 / BETA) * f.grad(x)), f(x)))


def test_a_lemma_is_handed_on_and_stays_true_when_its_points_move():
    def facts(**options):
        report = checks.leq(sq(y - x - change / BETA), sq(y - x), **options)
        return [name for _, name in proof_of(report).facts]

    f = AnyFunction(BETA)
    x, y = f.point(), f.point()
    change = f.grad(y) - f.grad(x)
    before = facts()
    lemma = checks.geq(dot(change, y - x), sq(change) / BETA, "co-coercivity {x}")
    assert facts() == before
    assert facts(using=lemma) == ["proved above: co-coercivity {x}"]
    y += x
    refuted(lambda: checks.geq(dot(change, y - x), sq(change) / BETA, using=lemma))


def test_a_lemma_about_one_function_proves_nothing_about_another():
    def tangent(f, **options):
        x, y = f.point(), f.point()
        return checks.geq(f(y), f(x) + dot(f.grad(x), y - x), **options)

    refuted(lambda: tangent(AnyFunction(1, convex=False), using=tangent(AnyFunction(1))))


def test_one_function_serves_for_dozens_of_lines():
    f = AnyFunction(BETA)
    x, x_star = f.point(), f.minimizer
    for k in range(30):
        x_next = x - f.grad(x) / (BETA * (k + 1))
        proof_of(checks.leq(sq(x_next - x_star), sq(x - x_star), f"closer {k}"))
    refuted(lambda: checks.leq(f(x) - f(x_star), sq(f.grad(x)) / BETA))


def test_a_strict_inequality_needs_room():
    x = Space().point()
    proof_of(checks.less(0, sq(x) + BETA))
    refuted(lambda: checks.less(0, sq(x)))
    refuted(lambda: checks.less(0, sq(x) + S))


def test_vectors_and_plain_formulas_can_be_sides():
    f = AnyFunction(BETA)
    x, y = f.point(), f.point()
    proof_of(checks.equal((x + ETA * y) / (1 + ETA), x + ETA / (1 + ETA) * (y - x)))
    proof_of(checks.geq(BETA**2 + 1, 2 * BETA))
    refuted(lambda: checks.equal(x, x + TINY * y))
    refuted(lambda: checks.geq(BETA, 1))


def test_symbols_that_share_a_name_stay_apart():
    refuted(lambda: checks.equal(any_number("r", at_least=1), any_number("r", at_least=1)))
    refuted(lambda: checks.equal(sympy.Symbol("s", positive=True), S))


@pytest.mark.parametrize(
    "ends",
    [
        {"above": -1},
        {"at_least": 2},
        {"below": 3},
        {"at_most": 0},
        {"above": 0, "at_most": 1 / BETA},
        {"at_least": Fraction(1, 3), "below": 1},
        {"above": BETA, "below": 2 * BETA},
        {"at_least": 0, "at_most": 1},
    ],
    ids=str,
)
def test_a_range_keeps_within_its_ends_and_comes_as_near_as_one_likes(ends):
    t = any_number("t", **ends)
    for kind, end in ends.items():
        low, high = (end, t) if kind in ("above", "at_least") else (t, end)
        verdict = "proved" if end == 0 else "follows"  # it is its own assumption, or just a sign
        proof_of(checks.leq(low, high), verdict)
        with pytest.raises(Violation):
            checks.leq(low + TINY, high)
        if kind.startswith("at_"):
            refuted(lambda low=low, high=high: checks.less(low, high))
        else:
            proof_of(checks.less(low, high), verdict)


# Refusals.


@pytest.mark.parametrize(
    "factor", [2, True, np.int64(2), 0.25, np.float32(0.5), 1e9, sympy.Float(0.5) * BETA], ids=repr
)
def test_an_exact_number_of_any_type_is_accepted(factor):
    proof_of(checks.geq(factor * sq(Space().point()), 0))


@pytest.mark.parametrize(
    "factor",
    [0.1, 1 / 3, 1e16 / 3, np.float16(0.1), np.float32(1e6 / 3), 0.1 * BETA, sympy.Float(0.1, 3)],
    ids=repr,
)
def test_a_rounded_float_is_refused(factor):
    with pytest.raises(Refusal, match="is not exact. Use a Fraction"):
        checks.geq(factor * sq(Space().point()), 0)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [(0.1, "not exact"), (sympy.pi, "not a rational"), ((S**2 + S) / S, "may be zero")],
    ids=str,
)
def test_a_doubtful_number_is_refused_wherever_it_hides(bad, cause):
    f, omega = AnyFunction(1), AnySet()
    x = f.point()
    in_constant = AnyFunction(bad).point()
    for check in (
        lambda: checks.equal(f(bad * x), f(bad * x)),
        lambda: checks.geq(sq(f.grad(x + bad * x - bad * x)), 0),
        lambda: checks.geq(sq(omega.project(bad * x)), 0),
        lambda: checks.geq(0 * (bad * sq(x)), 0),
        lambda: checks.geq(sq(x) + bad, 0),
        lambda: checks.geq(sq(x), 0, given=[(0, "<=", bad * f(x), "")]),
        lambda: checks.geq(sq(in_constant), 0),
    ):
        with pytest.raises(Refusal, match=cause):
            check()
    proof_of(checks.geq(sq(f.grad(x)), 0))


def test_a_denominator_that_can_vanish_is_refused_in_the_readers_letters():
    x, kappa = Space().point(), any_number("kappa", at_least=1)
    for denominator, text in [(STEP, "i"), (kappa - 1, r"\(κ − 1\)"), (BETA - 1, r"\(β − 1\)")]:
        with pytest.raises(Refusal, match=f"the denominator {text} may be zero"):
            checks.equal(x / denominator * denominator, x)
    proof_of(checks.equal(x / kappa * kappa, x))


def test_a_weight_of_unknown_sign_is_named_and_the_line_is_not_called_false():
    x = Space().point()
    proof_of(checks.geq((STEP**2 - STEP + 1) * sq(x), 0))
    undecided(lambda: checks.geq(MOTZKIN * sq(x), 0), "sign of the weight")


def test_what_is_outside_the_algebra_is_refused():
    f, h = AnyFunction(1), AnyFunction(1)
    x, u = f.point(), h.point()
    for check, cause in [
        (lambda: checks.leq(f(x), h(u)), "two different functions"),
        (lambda: checks.leq(0, sq(x), given=[(0, "<=", h(u), "")]), "two different functions"),
        (lambda: checks.leq(x, x), "vectors can be equal"),
        (lambda: checks.leq(0, sq(x), given=[(x, "==", 0, "")]), "must compare numbers"),
        (lambda: checks.leq(0, sympy.cbrt(BETA)), "outside the algebra"),
        (lambda: checks.leq(0, sympy.Symbol("z", imaginary=True) ** 2), "real number"),
    ]:
        with pytest.raises(Refusal, match=cause):
            check()
    with pytest.raises(ValueError, match="two different functions"):
        h(x)


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: AnyFunction(S), ValueError, "must be positive for all values"),
        (lambda: AnyFunction(BETA, 2 * BETA), ValueError, "cannot exceed"),
        (lambda: AnyFunction(2, 1, convex=False), ValueError, "is convex"),
        (lambda: AnyFunction(convex="no"), TypeError, "True or False"),
        (lambda: Space().point(within=1), TypeError, "AnySet"),
        (lambda: any_number("t", above=0, at_least=1), ValueError, "one lower end"),
        (lambda: any_number("t", above=1, below=1), ValueError, "may be empty"),
        (lambda: any_number("t", above=ETA, below=BETA), ValueError, "may be empty"),
        (lambda: any_number("t", above=0.1), NotCovered, "not exact"),
        (lambda: any_number(0), TypeError, "name must be text"),
    ],
)
def test_a_bad_class_or_range_is_named(make, error, cause):
    with pytest.raises(error, match=cause):
        make()


def test_must_fail_wants_a_counterexample_and_not_a_missing_certificate():
    x = Space().point()
    assert checks.must_fail(lambda: checks.leq(sq(x), 0)).lines[0].verdict == "fails"
    undecided(lambda: checks.must_fail(lambda: checks.geq(MOTZKIN * sq(x), 0)))


def test_sympy_is_loaded_only_for_a_proof():
    code = (
        "import sys; from optlib import checks, examples, symbolic; "
        "checks.verify(lambda f, x: checks.leq(f(x), f(x) + 1), "
        "examples.at_points([examples.bowl()], 'x', 2)); sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
