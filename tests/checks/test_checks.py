import io
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from optlib import checks
from optlib._display import Table, rounded
from optlib.checks import Violation
from optlib.vectors import norm

EPS = np.finfo(float).eps


def test_the_verdict_does_not_depend_on_the_magnitude():
    rng = np.random.default_rng(0)
    for magnitude in 10.0 ** rng.uniform(-300, 307, 200):
        a = magnitude * rng.uniform(0.5, 1, 5) * rng.choice([-1, 1], 5)
        noisy, above = a * (1 + 4 * EPS * rng.uniform(-1, 1, 5)), a + 1e-12 * np.abs(a)
        for passed in (checks.equal(a, noisy), checks.leq(noisy, a), checks.less(a, above)):
            assert passed.lines[0].verdict == "held"
        for check, lhs, rhs in (
            (checks.leq, above, a),
            (checks.equal, a, above),
            (checks.less, a, a),
        ):
            with pytest.raises(Violation):
                check(lhs, rhs)


def test_one_bad_case_among_many_is_found_and_named():
    rng = np.random.default_rng(1)
    for bad in rng.integers(0, 1000, 20):
        rhs, x = 10.0 ** rng.uniform(-30, 30, 1000), rng.normal(size=(1000, 2))
        lhs = rhs / 2
        lhs[bad] = 1.001 * rhs[bad]
        with pytest.raises(Violation) as caught:
            checks.chain(lhs / 2, ("<=", lhs, "fine"), ("<=", rhs, "wrong"), at={"y": x})
        found = caught.value
        assert (found.line, found.reason, found.case) == (2, "wrong", bad)
        assert (found.lhs, found.rhs) == (lhs[bad], rhs[bad])
        assert list(found.point["y"]) == list(x[bad])


def test_the_message_has_line_case_sides_and_point():
    with pytest.raises(Violation) as caught:
        checks.leq([1.0, 2.00001], 2.0, "why", at=np.array([[0, 0], [3, 4]]))
    assert str(caught.value) == "this line (why): 2.00001 ≤ 2 is false in case 1, at x = (3, 4)"


@pytest.mark.parametrize("check", [checks.leq, checks.equal, checks.less])
@pytest.mark.parametrize(
    ("lhs", "rhs", "keywords", "cause"),
    [
        (2e-20, 1e-20, {}, "is false"),
        (1.7e308, -1.7e308, {}, "is false"),
        (np.nan, 1, {}, "left side is NaN"),
        ([0, 1], [2, np.inf], {}, "right side is infinite in case 1"),
        (-np.inf, 0, {}, "infinite"),
        ([], [], {}, "no cases"),
        ([[1], [1, 2]], 3, {}, "different lengths"),
        (np.zeros((3, 1)), np.ones(3), {}, "different shapes"),
        (np.zeros(1), np.ones(3), {}, "different shapes"),
        (2.0, 1.0, {"scale": np.inf}, "scale is infinite"),
        (2.0, 1.0, {"error": np.nan}, "error is NaN"),
        (np.zeros(3), np.ones(3), {"scale": np.ones((3, 1))}, "scale has shape"),
    ],
)
def test_what_must_never_pass(check, lhs, rhs, keywords, cause):
    with pytest.raises(Violation, match=cause):
        check(lhs, rhs, **keywords)


@pytest.mark.parametrize("side", ["1", None, 1j])
def test_a_side_must_be_real(side):
    with pytest.raises(TypeError, match="real numbers"):
        checks.leq(side, 2)


def test_scale_allows_for_cancellation_and_no_more():
    difference = (1e8 + 0.1) - 1e8
    with pytest.raises(Violation):
        checks.equal(difference, 0.1)
    assert checks.equal(difference, 0.1, scale=1e8).lines[0].verdict == "held"
    with pytest.raises(Violation):
        checks.equal(difference, 0.10001, scale=1e8)


def test_error_allows_for_a_solver_and_no_more():
    assert checks.equal(1.0, 1 + 1e-7, error=1e-6).lines[0].verdict == "held"
    with pytest.raises(Violation):
        checks.equal(1.0, 1 + 1e-5, error=1e-6)


def test_drowned_cases_are_counted_apart_and_are_no_evidence():
    (line,) = checks.leq([0.5, 2e-17], [1, 1e-17], scale=1).lines
    assert (line.cases, line.drowned, round(line.slack, 6)) == (2, 1, 0.5)
    assert checks.leq(2e-17, 1e-17, scale=1).lines[0].verdict == "no evidence"
    with pytest.raises(Violation, match="drowned"):
        checks.over([1e-17], lambda x: checks.leq(x, 2 * x, scale=1))


def test_zero_against_zero_is_not_a_tight_case():
    (line,) = checks.leq([0.0, 1.0], [0.0, 2.0]).lines
    assert (line.drowned, round(line.slack, 6)) == (1, 0.5)


def test_over_keeps_a_refutation_apart_from_a_line_that_held():
    reports = [checks.leq(1, 2, "a"), checks.must_fail(lambda: checks.leq(2, 1, "a"))]
    merged = checks.over(reports, lambda report: report)
    assert [line.verdict for line in merged.lines] == ["held exactly", "fails"]


def test_fractions_beyond_the_floats_are_compared_and_shown():
    for power in (400, -400):
        with pytest.raises(Violation, match=r"2\.00e[+-]400 ≤ 1\.00e[+-]400|2e-400 ≤ 1e-400"):
            checks.leq(2 * Fraction(10) ** power, Fraction(10) ** power)


def test_a_residual_that_vanishes_is_evidence():
    assert checks.equal(1e-17, 0, scale=1).lines[0].verdict == "held"


def test_fractions_and_integers_have_no_tolerance():
    third, hair = Fraction(1, 3), Fraction(1, 10**40)
    assert checks.less(third, third + hair).lines[0].verdict == "held exactly"
    for lhs, rhs in ((third + hair, third), (2**62 + 1, 2**62), ([10**30 + 1], [10**30])):
        with pytest.raises(Violation):
            checks.leq(lhs, rhs, scale=1e9)


def test_checks_survive_python_dash_o():
    code = "from optlib import checks; checks.leq(2, 1)"
    done = subprocess.run([sys.executable, "-O", "-c", code], capture_output=True, text=True)
    assert done.returncode and "Violation" in done.stderr


@pytest.mark.parametrize("lines", [(), (("=<", 2, "typo"),), (("<=", 2),), (2,)])
def test_a_malformed_chain_is_refused(lines):
    with pytest.raises(ValueError, match="chain"):
        checks.chain(1, *lines)


def test_over_merges_lines_and_names_the_example():
    def check(a, b):
        return checks.chain(a, ("<=", b, "same"), ("<=", 10, "same"))

    report = checks.over({"one": (1, 2), "two": ([1, 3], [4, 4])}, check)
    assert [(line.cases, line.slack) for line in report.lines] == [(3, 0.25), (3, 0.6)]
    with pytest.raises(Violation, match="line 2 .same. on two"):
        checks.over({"one": (1, 2), "two": (1, 11)}, check)
    with pytest.raises(Violation, match="no examples"):
        checks.over([], check)
    with pytest.raises(TypeError, match="return its report"):
        checks.over([1], lambda x: None)


def test_must_fail_accepts_only_a_refutation_of_the_named_line():
    assert checks.must_fail(lambda: checks.leq(2, 1, "a"), "a").lines[0].verdict == "fails"
    for check, cause in (
        (lambda: checks.leq(1, 2, "a"), "had to fail"),
        (lambda: checks.leq(2, 1, "b"), "is false"),
        (lambda: checks.leq(np.nan, 1, "a"), "NaN"),
    ):
        with pytest.raises(Violation, match=cause):
            checks.must_fail(check, "a")


def test_tables_print_the_same_under_rounding_noise():
    a = np.random.default_rng(2).uniform(1, 2, 100)
    shown = {
        repr(checks.chain(0.875 * a * wobble, ("<=", a, "a tie at 12.5%"), ("<=", a * wobble, "")))
        for wobble in (1 - 2 * EPS, 1, 1 + 2 * EPS)
    }
    assert len(shown) == 1
    assert rounded(7.425 * (1 - 2 * EPS)) == rounded(7.425 * (1 + 2 * EPS))
    assert [rounded(x) for x in (-0.0, 12345.0, 1.2345e-9)] == ["0", "12300", "1.23e-09"]


def test_text_stays_text_in_html():
    text = "<script>alert(1)</script>"
    refuted = checks.must_fail(lambda: checks.over({text: 2}, lambda x: checks.leq(x, 1, text)))
    for shown in (checks.leq(1, 2, text), refuted, Table([text], [[text]])):
        assert "<script" not in shown._repr_html_() and "&lt;script" in shown._repr_html_()


def test_a_masked_entry_is_no_case_that_held():
    with pytest.raises(Violation, match="left side is NaN in case 1"):
        checks.leq(np.ma.masked_equal([1.0, 9.0], 9), np.array([2.0, 20.0]))
    assert np.isnan(norm(np.ma.masked_equal([3.0, 4.0, 9.0], 9)))


def test_sides_with_their_labels_in_another_order_are_refused():
    left = pd.Series([1.0, 2.0], index=["a", "b"])
    with pytest.raises(ValueError, match="different order"):
        checks.leq(left, pd.Series([1.5, 2.5], index=["b", "a"]))
    assert checks.leq(left, pd.Series([1.5, 2.5], index=["c", "d"])).lines[0].verdict == "held"


def test_a_violation_prints_where_the_encoding_lacks_its_signs(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    with pytest.raises(Violation) as caught:
        checks.leq(2, 1, "β")
    assert b"2 <= 1 is false" in str(caught.value).encode("cp1252")
