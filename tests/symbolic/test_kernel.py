"""The kernel on its own, with certificates and inductions that no search would propose."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

from optlib import checks
from optlib.checks import Violation
from optlib.symbolic import AnyFunction
from optlib.symbolic._algebra import value_at
from optlib.symbolic.kernel._facts import OF_FUNCTIONS, FunctionClass, fact
from optlib.symbolic.kernel._induction import Recurrence, State, by_induction
from optlib.symbolic.kernel._numbers import Bound, Free, root
from optlib.symbolic.kernel._signs import (
    Condition,
    Conditions,
    Rejected,
    Signed,
    Undefined,
    assumed,
    dominant,
    square,
)
from optlib.symbolic.kernel._terms import Product, Sum, Value, VectorSpace, constant
from optlib.symbolic.kernel._theorems import (
    Certificate,
    Claim,
    Fact,
    Lemma,
    Statement,
    Theorem,
    by_cases,
    by_certificate,
    cases_of,
)
from optlib.symbolic.search._prover import Prover
from optlib.symbolic.search._signs import SignFinder
from optlib.vectors import dot

ZERO, ONE, TINY = Fraction(0), Fraction(1), Fraction(1, 10**9)
OMEGA = object()


def letter(name, low=None, high=None):
    return Free(name, name, None, low, high)


LETTERS = [
    letter("beta", Bound(ZERO, True)),
    letter("s", Bound(ZERO, False)),
    letter("t"),
    letter("theta", Bound(ZERO, False), Bound(ONE, False)),
]
BETA, S, T, THETA = (x.number for x in LETTERS)


def functions(smoothness=ONE, strong_convexity=ZERO, lipschitz=None, convex=True, over=None):
    return FunctionClass(VectorSpace(), smoothness, strong_convexity, lipschitz, convex, over)


def point(f, within=None):
    return f.space.new("point", within=within).vector


def certified(statement, *certificates):
    return by_certificate(statement, certificates, SignFinder())


def proved(statement):
    return Prover(statement, SignFinder()).searched()


def rejected(cause, rule, *arguments):
    with pytest.raises(Rejected, match=cause):
        rule(*arguments)


def conditions(*numbers):
    return Statement(Claim(Sum(), defined=frozenset(numbers))).conditions(SignFinder())


# Certificates.


@pytest.fixture
def step():
    """A step of gradient descent, with the certificate worked out on paper."""
    f = functions(BETA)
    x, u = point(f), point(f)
    g = f.grad(x)
    y = x - g * (1 / (2 * BETA))
    difference = ((x - u) @ (x - u) - (y - u) @ (y - u)) * BETA - (f.value(y) - f.value(u))
    facts = (ONE, Fact("tangent", (x, u))), (ONE, Fact("upper_parabola", (x, y)))
    return Statement(Claim(difference), (), f), Certificate(facts, ((1 / (8 * BETA), g),))


def test_a_right_certificate_is_accepted_for_its_own_line_only(step):
    statement, certificate = step
    difference = statement.conclusion.quantity
    assert certified(statement, certificate).statement.conclusion == statement.conclusion
    for claim, cause in [
        (Claim(difference, ">"), "the sides may be equal"),
        (Claim(difference, "=="), "cannot rest on an inequality"),
        (Claim(-difference), "does not add up"),
        (Claim(difference * (1 + TINY)), "does not add up"),
        (Claim(difference - constant(TINY)), "does not add up"),
    ]:
        rejected(cause, certified, replace(statement, conclusion=claim), certificate)
    rejected("has the relation", Claim, difference, "<=")
    rejected("do not fit the relation", certified, statement, certificate, certificate)


def test_every_change_to_a_certificate_is_noticed(step):
    statement, certificate = step
    ((weight, g),) = certificate.squares
    tampered = [certificate._replace(constant=TINY), certificate._replace(squares=())]
    for changed in [(weight * (1 + TINY), g), (weight, g * (1 + TINY))]:
        tampered.append(certificate._replace(squares=(changed,)))
    for (w, used), other in itertools.permutations(certificate.sources):
        swapped, renamed = Fact(used.name, used.points[::-1]), Fact("smooth", used.points)
        for changed in [(w + TINY, used), (w, swapped), (w, renamed)]:
            tampered.append(certificate._replace(sources=(changed, other)))
        tampered.append(certificate._replace(sources=(other,)))
    for wrong in tampered:
        rejected("does not add up", certified, statement, wrong)


@pytest.mark.parametrize("weight", [-TINY, -S, BETA - 1, 1 / S, T, root(T)])
def test_a_sum_that_adds_up_is_rejected_if_a_weight_may_be_negative_or_undefined(weight):
    f = functions()
    x, y = point(f), point(f)
    for certificate, part in [
        (Certificate(sources=((weight, Fact("tangent", (x, y))),)), f.tangent(None, x, y)),
        (Certificate(squares=((weight, x),)), x @ x),
        (Certificate(constant=weight), constant(ONE)),
    ]:
        statement = Statement(Claim(part * weight), (), f)
        rejected("sign|may be zero|no value", certified, statement, certificate)


def test_floats_have_no_place_in_a_certificate():
    x = point(functions())
    for weight, vector in [(1.0, x), (ONE, x * 1.0)]:
        certificate = Certificate(squares=((weight, vector),))
        rejected("not an exact number", certified, Statement(Claim(x @ x)), certificate)


def test_a_vector_that_is_undefined_for_some_value_is_rejected():
    f = functions()
    x = point(f)
    statement = Statement(Claim(x @ x, defined=frozenset([S])), (), f)
    rejected("denominator", certified, statement, Certificate(squares=((S**2, x * (1 / S)),)))
    tangent = (ZERO, Fact("tangent", (x, x * (1 / S))))
    rejected("denominator", certified, statement, Certificate((tangent,), ((ONE, x),)))


def test_nothing_but_the_rules_makes_a_theorem_or_a_sign(step):
    theorem = certified(*step)
    for make in (Theorem, Signed, lambda: replace(theorem, statement=Statement(Claim(Sum())))):
        with pytest.raises(TypeError, match="only the kernel makes"):
            make()


def test_a_search_that_lies_proves_nothing(monkeypatch):
    f = AnyFunction(1)
    x, y = f.point(), f.point()
    lie = Certificate(((ONE, Fact("tangent", (x.terms, y.terms))),))
    monkeypatch.setattr(Prover, "at_once", lambda prover: prover.accepted(lie))
    assert checks.geq(f(y), f(x) + dot(f.grad(x), y - x)).lines[0].verdict == "proved"
    with pytest.raises(Violation):
        checks.geq(f(y), f(x) + dot(f.grad(y), y - x))


# Facts.


def test_a_fact_is_granted_exactly_to_the_classes_that_have_its_hypothesis():
    def granted(f, within=None, has_minimizer=True):
        x, y, x_star = point(f, within), point(f, within), f.minimizer.vector
        points = {"minimum": (x, x_star), "optimality": (x, x_star), "gradient_bound": (x,)}
        points["obtuse_angle"] = f.space.image(point(f), within=OMEGA).vector, x
        statement, names = Statement(Claim(Sum()), (), f, has_minimizer), set()
        for name in [*OF_FUNCTIONS, "obtuse_angle"]:
            try:
                certified(statement, Certificate(((ZERO, Fact(name, points.get(name, (x, y)))),)))
            except Rejected:
                continue
            names.add(name)
        return names

    smooth, convex = {"upper_parabola", "lower_parabola", "smooth"}, {"tangent"}
    assert granted(functions(None, convex=False)) == {"minimum"}
    assert granted(functions(None)) == convex | {"lower_parabola", "minimum"}
    assert granted(functions(convex=False)) == smooth | {"minimum", "optimality"}
    assert granted(functions(), has_minimizer=False) == smooth | convex
    assert granted(functions(lipschitz=ONE, over=OMEGA)) == smooth | convex
    assert granted(functions(lipschitz=ONE, over=OMEGA), OMEGA) == {*OF_FUNCTIONS, "obtuse_angle"}


def on_a_parabola(scalar, places, curvature):
    """A scalar for f(t) = curvature · t²/2, with the free points and projections at `places`."""

    def at(unknown):
        if unknown.kind != "gradient":
            return places[unknown.vector]
        return curvature * sum(weight * at(u) for u, weight in unknown.at.items())

    def value(term):
        if isinstance(term, Value):
            return at(term.gradient) ** 2 / (2 * curvature) if curvature else 0
        return at(term.u) * at(term.v) if isinstance(term, Product) else 1

    return sum(weight * value(term) for term, weight in scalar.items())


@pytest.mark.parametrize(
    ("f", "curvatures"),
    [
        (functions(Fraction(3)), [0, 1, 3]),
        (functions(Fraction(3), Fraction(2)), [2, Fraction(5, 2), 3]),
        (functions(Fraction(3), convex=False), [-3, 0, 3]),
    ],
)
def test_the_facts_hold_on_the_parabolas_of_their_class_and_none_has_room_to_spare(f, curvatures):
    x, y = point(f), point(f)
    names = ["upper_parabola", "lower_parabola", "smooth"]
    for name in names + ["tangent"] * (0 in curvatures and f.convex):
        scalar = fact(name, f, conditions(), x, y)
        values = [on_a_parabola(scalar, {x: ONE, y: Fraction(-4)}, c) for c in curvatures]
        assert min(values) == 0 < max(values), name


def test_the_facts_about_a_set_have_the_values_worked_out_on_paper():
    """Take t²/2 on the interval [1, 3], the point x = 2 in it, and y = 5, which projects to 3."""
    f = functions(lipschitz=Fraction(3), over=OMEGA)
    x, y, x_star = point(f, OMEGA), point(f), f.minimizer.vector
    p = f.space.image(y, within=OMEGA).vector
    places = {x_star: ONE, x: Fraction(2), y: Fraction(5), p: Fraction(3)}

    def value(name, *points):
        return on_a_parabola(fact(name, f, conditions(), *points), places, 1)

    assert value("minimum", x, x_star) == Fraction(3, 2)
    assert value("optimality", x, x_star) == 1
    assert value("gradient_bound", x) == 9 - 4
    assert value("obtuse_angle", p, x) == 2


def test_only_an_average_of_points_of_a_set_lies_in_it():
    f = functions(lipschitz=ONE, over=OMEGA)
    x, y, known = point(f, OMEGA), point(f, OMEGA), conditions(S, THETA)
    assert f.gradient_bound(known, x * THETA + y * (1 - THETA))
    for outside in (x * S + y * (1 - S), x * THETA, x + y, (x + point(f)) * Fraction(1, 2)):
        rejected("nothing bounds", f.gradient_bound, known, outside)


# Signs.


def test_a_sign_that_is_shown_holds_at_every_value_tried():
    values = [[Fraction(1, 100), 1, 2], [0, Fraction(1, 2), 1], [-2, -1, 0, 1], [0, TINY, 1]]
    settings = [
        dict(zip(LETTERS, map(Fraction, chosen), strict=True))
        for chosen in itertools.product(*values)
    ]
    rng, known, shown = random.Random(0), conditions(BETA, S, T, THETA), []

    def polynomial():
        factors = [BETA, S, T, THETA, 1 - THETA]
        terms = [rng.choices(factors, k=rng.randint(0, 2)) for _ in range(rng.randint(1, 2))]
        base = sum(math.prod(term, start=Fraction(rng.choice([1, 1, 2, -1]))) for term in terms)
        return base * base if rng.random() < 0.3 else base

    for _ in range(200):
        ratio = polynomial() / (polynomial() or 1)
        try:
            known.require_defined(ratio)
        except Undefined:
            shown.append("undefined")
            continue
        least = min(value_at(ratio, setting) for setting in settings)  # or divides by zero
        shown.append((known.shows(ratio, ">="), known.shows(ratio, ">")))
        assert least >= 0 or not shown[-1][0]
        assert least > 0 or not shown[-1][1]
    assert len(set(shown)) == 4 and min(map(shown.count, set(shown))) > 10


@pytest.mark.parametrize(
    "lie",
    [
        lambda number: assumed(Condition(number, ">")),  # which nobody has granted
        lambda number: square(ONE),  # the sign of another number
        lambda number: SimpleNamespace(value=number, strict=True, used=frozenset()),
        lambda number: square(root(number)),  # by a root that need not exist
    ],
)
def test_a_search_for_signs_that_lies_shows_nothing(lie):
    letters = [*LETTERS, *root(T).letters]
    assert not Conditions(letters, [], lambda number, *_: lie(number)).shows(T, ">=")


def test_the_rules_for_signs_check_their_premises():
    s = assumed(Condition(S, ">="))
    rejected("may be zero", square(ONE).__truediv__, s)
    rejected("only a polynomial", square, 1 / S)
    rejected("not the difference of the squares", dominant, s, T, square(S))
    rejected("not known to be equal", conditions(S, T).restated, s, T)
    assert not (s * square(ONE)).strict and (s + square(ONE)).strict


# Lemmas and cases.


def test_a_theorem_keeps_the_hypotheses_that_it_uses_and_no_others():
    needed, needless = Claim(constant(T - 2)), Claim(constant(1 - S))
    theorem = proved(Statement(Claim(constant(T - 1)), (needed, needless)))
    assert theorem.statement.hypotheses == (needed,)
    lemma = Certificate(((ONE, Lemma(theorem)),))
    assert certified(theorem.statement, lemma).statement.hypotheses == (needed,)
    rejected("not among those", certified, replace(theorem.statement, hypotheses=()), lemma)


def test_a_lemma_moves_only_its_free_points_and_only_within_their_sets():
    f = functions(lipschitz=ONE, over=OMEGA)
    x, inside, outside = point(f, OMEGA), point(f, OMEGA), point(f)

    def bounded(at):
        return Statement(Claim(constant(ONE) - f.grad(at) @ f.grad(at)), (), f)

    def moved(old, new):
        return Certificate(((ONE, Lemma(proved(bounded(x)), ((next(iter(old)), new),))),))

    assert certified(bounded(inside), moved(x, inside))
    rejected("only within its set", certified, bounded(outside), moved(x, outside))
    rejected("only a free point", certified, bounded(x), moved(f.grad(x), f.grad(outside)))
    other_class = replace(bounded(inside), function=replace(f, lipschitz=None))
    rejected("another function", certified, other_class, moved(x, inside))


def test_two_cases_must_cover_everything_and_reach_the_same_conclusion():
    statement = Statement(Claim(constant(T * T - T + 1)))
    cases = [proved(replace(statement, hypotheses=(case,))) for case in cases_of(constant(T))]
    assert by_cases(statement, constant(T), cases, SignFinder()).statement.hypotheses == ()

    false = Statement(Claim(constant(T)))
    positive = proved(replace(false, hypotheses=cases_of(constant(T))[:1]))
    rejected("not among those", by_cases, false, constant(T), [positive] * 2, SignFinder())
    rejected("another conclusion", by_cases, false, constant(T), [positive, cases[1]], SignFinder())


# Induction.

K = letter("k", Bound(ZERO, False))


def counting(invariant, hypotheses=(), counter=K, state=LETTERS[2], first=ONE, stride=2):
    """The arguments of an induction on t = 1, 3, 5, ..., whose conclusion is its invariant."""
    start, following = (State({state: t}, {}, frozenset()) for t in (first, state.number + stride))
    recurrence, claim = Recurrence(counter, 0, start, following), Claim(constant(invariant))
    statement = Statement(claim, hypotheses)
    started = proved(Statement(recurrence.at_first(claim), hypotheses))
    kept = proved(Statement(recurrence.at_next(claim), (claim, *hypotheses)))
    final = proved(Statement(claim, (claim,)))
    return [statement, recurrence, [claim], [started], [kept], final, SignFinder()]


def test_induction_discharges_its_invariant():
    theorem = by_induction(*counting(T - 2 * K.number - 1))
    assert theorem.statement.hypotheses == () and theorem.recurrence
    lemma = Certificate(((ONE, Lemma(theorem)),))  # it is not true of every t and k
    rejected("about the steps of a method", certified, theorem.statement, lemma)


@pytest.mark.parametrize(
    ("place", "cause"), [(3, "about the start"), (4, "about a step"), (5, "another conclusion")]
)
def test_induction_needs_each_of_its_three_theorems(place, cause):
    arguments = counting(T - 2 * K.number - 1)
    trivial = proved(Statement(Claim(constant(ONE))))
    arguments[place] = trivial if place == 5 else [trivial]
    rejected(cause, by_induction, *arguments)


def test_induction_rejects_what_holds_at_some_steps_only():
    early = (Claim(constant(1 - T)),)  # given t ≤ 1, a step keeps t ≤ 3
    rejected("depends on the step", by_induction, *counting(3 - T, early))
    late = letter("k", Bound(ONE, False))  # from k = 1 on, a step of 2k - 2 keeps t ≥ 1
    arguments = counting(T - 1, counter=late, stride=2 * late.number - 2)
    rejected("over all steps", by_induction, *arguments)
    small = letter("t", high=Bound(ONE, False))
    rejected("is not free", by_induction, *counting(3 - small.number, state=small))
    rejected("depends on the step", by_induction, *counting(T, first=K.number))


def test_induction_rejects_a_point_that_leaves_its_set():
    f = functions(lipschitz=ONE, over=OMEGA)
    x, x_0 = point(f, OMEGA), point(f, OMEGA)
    statement = Statement(Claim(constant(ONE) - f.grad(x) @ f.grad(x)), (), f)

    def bounded_after(move):
        states = (State({}, {next(iter(x)): at}, frozenset()) for at in (x_0, move))
        recurrence = Recurrence(K, 0, *states)
        return by_induction(statement, recurrence, [], [], [], proved(statement), SignFinder())

    assert bounded_after(f.space.image(x - f.grad(x), within=OMEGA).vector)
    rejected("may leave its set", bounded_after, x - f.grad(x))
