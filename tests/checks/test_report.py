"""A report opens as one line, which claims no more than its rows do."""

import lxml.html
import pytest

from optlib import checks, examples, methods
from optlib.checks import Line, Report
from optlib.symbolic import AnyFunction, Proof, any_number
from optlib.vectors import dot, sq

SMOOTH = AnyFunction(any_number("beta", above=0))


def summary(report):
    return lxml.html.fromstring(report._repr_html_()).find("summary").text_content()


def is_open(report):
    return "open" in lxml.html.fromstring(report._repr_html_()).attrib


def proved(cases=40, label="", functions="every convex f", scope=None, **proof):
    proof = Proof(functions=functions, scope=scope or functions, **proof)
    return Line("<=", "why", cases, proof=proof, label=label)


HELD = Line("<=", "why", 40)
FAILS = Line("<=", "why", 1, failure="2 ≤ 1 is false")
DROWNED = Line("<=", "why", 40, drowned=40)


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        ([], "No lines."),
        ([HELD, Line("==", "", 1200, exact=True)], "2 lines held on 40 to 1,200 examples."),
        ([proved(0)], "1 line proved for every convex f."),
        ([proved(), proved()], "2 lines proved for every convex f; held on 40 examples."),
        ([proved(0), proved(1)], "2 lines proved for every convex f; 1 held on 1 example."),
        (
            [proved(0), HELD],
            "1 line proved for every convex f. 1 other line only held on 40 examples.",
        ),
        (
            [proved(0), proved(0, assumes=True)],
            "1 line proved and 1 line follows from hypotheses, for every convex f.",
        ),
        (
            [proved(0, "start", is_whole=True), proved(0, "claim", is_whole=True, assumes=True)],
            "1 claim proved by induction from hypotheses, for every convex f.",
        ),
        (
            [proved(0), proved(0, functions="every 1-smooth f")],
            "2 lines proved for different classes, named in the table.",
        ),
        ([HELD, FAILS], "1 line held on 40 examples. 1 line fails, as expected."),
        ([DROWNED], "1 line has no evidence."),
    ],
)
def test_each_verdict_is_counted_as_what_it_is(lines, text):
    assert summary(Report(tuple(lines))) == text


def test_only_a_failure_or_a_lack_of_evidence_stays_open():
    assert not is_open(Report((HELD, proved())))
    assert is_open(Report((proved(), FAILS))) and is_open(Report((HELD, DROWNED)))


def descent(f, x, eta):
    return checks.leq(f(x - eta * f.grad(x)), f(x))


def test_a_range_is_said_and_no_line_borrows_that_of_another():
    def within(end):
        eta = any_number("eta", above=0, at_most=end / SMOOTH.smoothness)
        return checks.verify(descent, [], for_all=dict(f=SMOOTH, x=SMOOTH.point(), eta=eta))

    opening = "proved for every convex, β-smooth f"
    assert summary(within(1)) == f"1 line {opening} and all 0 < η ≤ 1/β."
    assert (
        summary(within(1) + within(2)) == f"2 lines {opening}, under the conditions in the table."
    )


def test_tied_points_are_not_passed_off_as_free():
    def tangent(f, x, y):
        return checks.geq(f(y), f(x) + dot(f.grad(x), y - x))

    f = AnyFunction(1, convex=False)
    x = f.point()
    assert "with y = x" in summary(checks.verify(tangent, [], for_all=dict(f=f, x=x, y=x)))


def test_a_long_scope_is_left_to_the_table_and_the_line_says_so():
    scope = "every convex f, with " + ", ".join(f"{x} = 0" for x in "abcdeghijklm")
    report = Report((proved(0, scope=scope, fixed=(("a", "a = 0"),)),))
    assert summary(report) == "1 line proved for every convex f, under the conditions in the table."
    assert scope in report._repr_html_()


def test_an_induction_is_one_claim_from_its_first_step_on():
    def near(f, x, x_0):
        return checks.leq(sq(x - f.minimizer), sq(x_0 - f.minimizer))

    runs, symbols = examples.smooth_convex(), dict(f=SMOOTH)
    report = checks.by_induction(methods.gradient_descent, near, near, runs, symbols, since=2)
    text = summary(report)
    assert text.startswith("1 claim proved by induction") and "k ≥ 2" in text
    assert text.endswith(f"held on {report.lines[-1].cases:,} examples.")
    assert report._repr_html_().count('<tr class="proved') == 3


def test_a_users_text_stays_text():
    text = "</summary><i>a</i> & b"
    line = Line("<=", text, 1, label=text, proof=Proof(functions=text, scope=text, constant=text))
    report = Report((line, Line("<=", text, 1, failure=text)))
    assert text in summary(report) and "<i>" not in report._repr_html_()


def test_the_printed_text_is_the_whole_table():
    assert repr(checks.leq(1, 2, "why")).splitlines() == [
        "line  reason  on examples                                verdict",
        "1 ≤   why     true in the 1 case; at least 50% to spare  held exactly",
    ]


def test_the_working_directory_changes_nothing(tmp_path, monkeypatch):
    before = checks.leq(1, 2)._repr_html_()
    (tmp_path / "preliminaries.ipynb").touch()
    monkeypatch.chdir(tmp_path)
    assert checks.leq(1, 2)._repr_html_() == before and "<a " not in before
