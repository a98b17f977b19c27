"""tools.printed on small notebooks, with a misprint in the Markdown or a slip in the check."""

import pytest
from scratch import code, reader, text

from tools.printed import __main__ as command
from tools.printed.claims import NUMBERED
from tools.printed.findings import Findings

SETUP = """
import numpy as np
from optlib import checks, examples, problems
from optlib.vectors import dot, norm, sq
functions = examples.smooth_convex()[:3]
cases = examples.at_points(functions, "x y", 6, a=[0.5, 2.0], A=[1.5, 3.0, 7.0])
"""
LEMMA = '<a id="one-step"></a>**Lemma II.F (The change in the scaled gap).** It falls.'
PROOF = r"""**Proof (stage 1 of 3).**

$$
\begin{aligned}
&A_{i+1} U_{i+1} - A_i U_i - a f(x) \\
&= A_{i+1}\big(f(y_{i+1}) - f(x)\big) - A_i\big(f(y_i) - f(x)\big) && \text{(1) regroup} \\
&\le -\tfrac{A_{i+1}}{2\beta}\|g\|^2 - A_i\big(f(y_i) - f(x)\big) && \text{(2) Eq. 6} \\
&\le -\tfrac{A_{i+1}}{2\beta}\|g\|^2 - A_i\langle g, y_i - x\rangle && \text{(3) tangent at } x .
\end{aligned}
$$
"""
CHECK = """
def upper_change(f, x, y, a, A):
    beta, g = f.smoothness, f.grad(x)
    y_next, A_next = x - g / beta, A + a
    U, U_next = f(y), f(y_next)
    return checks.chain(
        A_next * U_next - A * U - a * f(x),
        ("==", A_next * (f(y_next) - f(x)) - A * (f(y) - f(x)), "regroup"),
        ("<=", -A_next / (2 * beta) * sq(g) - A * (f(y) - f(x)), "Eq. 6"),
        ("<=", -A_next / (2 * beta) * sq(g) - A * dot(g, y - x), "tangent at x"),
    )

checks.verify(upper_change, cases)
"""
THEOREM = r"""<a id="step"></a>**Theorem 1.1 (Descent).** For all $x$,

$$
f\big(x - \tfrac1\beta \nabla f(x)\big) \le f(x) - \frac{\|\nabla f(x)\|^2}{2\beta} .
$$
"""
DESCENT = """
def descent(f, x):
    beta, g = f.smoothness, f.grad(x)
    return checks.leq(f(x - g / beta), f(x) - sq(g) / (2 * beta), "descent", line="rate")

checks.verify(descent, cases)
"""


def display(*rows):
    return "$$\n\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}\n$$"


def changed(source, old, new):
    assert old in source
    return source.replace(old, new)


@pytest.fixture
def read(tmp_path, capsys):
    return reader(tmp_path, capsys, SETUP)


def test_a_proof_that_is_printed_as_it_is_checked_passes(read):
    status, out = read(text(LEMMA), text(PROOF), code(CHECK))
    counts = ["numbered lines: 3 of 3 read (100%), 0 exempt, 0 faulty"]
    assert (status, out.splitlines()) == (0, [*counts, "all displays: 1 of 1 read (100%)"])


def test_the_lectures_wrong_sign_in_line_3_of_lemma_ii_f_is_caught(read):
    proof = changed(PROOF, r"- A_i\langle", r"+ A_i\langle")
    status, out = read(text(LEMMA), text(proof), code(CHECK))
    assert status == 1
    assert "chapter.ipynb, cell 3 (proof of Lemma II.F, stage 1 of 3): line 3 differs on" in out
    assert "2 of 3 read" in out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("- a f(x)", "+ a f(x)", "line 1 differs on the left"),
        ("&= A", r"&\le A", "line 1 prints ≤, but the check has ="),
        ("Eq. 6", "Eq. 7", 'line 2 gives the reason "Eq. 7", but the check says "Eq. 6"'),
        ("at } x", "at } y", 'line 3 gives the reason "tangent at y"'),
        ("(3)", "(4)", "line 4 has no row 4"),
        ("g, y_i", "g, y_{i-1}", "reads y_{i-1} as `y_prev`, which the check does not have"),
        ("(3)", "(4)", "line 4 has the reason of row 3"),
        ("g, y_i", "g, y_k", "line 3 has two running indices"),
        ("g, y_i", "g, y", "line 3 reads both y and y_i as `y`"),
        ("g, y_i", r"g, \oint y_i", r"line 3 has TeX that the grammar cannot read, at `\oint"),
    ],
)
def test_each_kind_of_misprint_has_its_message(read, old, new, message):
    status, out = read(text(changed(PROOF, old, new)), code(CHECK))
    assert status == 1
    assert message in out


def test_all_faults_are_told_and_each_only_once(read):
    proof = changed(changed(PROOF, r"- A_i\big(f(y_i)", r"- 2\big(f(y_i)"), "tangent", "chord")
    faults = [x for x in read(text(proof), code(CHECK))[1].splitlines() if "chapter.ipynb" in x]
    starts = ["line 1 differs", "line 2 differs", "line 3 gives"]
    assert all(start in fault for start, fault in zip(starts, faults, strict=True))


def test_names_in_the_metadata_stand_in_for_variables(read):
    check = code(CHECK.replace("U_next", "upper"))
    assert read(text(PROOF), check)[0] == 1
    assert read(text(PROOF, names={"U_next": "upper"}), check)[0] == 0
    assert "'uper' is not defined" in read(text(PROOF, names={"U_next": "uper"}), check)[1]


def test_an_exempt_line_keeps_its_row_its_relation_and_its_reason(read):
    proof, exempt = changed(PROOF, "a f(x)", r"\oint f"), {"1": "a contour"}
    status, out = read(text(proof, exempt=exempt), code(CHECK))
    assert status == 0
    assert "2 of 3 read (66%), 1 exempt" in out
    for old, new in [("regroup", "expand"), ("&= A", "&< A")]:
        assert read(text(changed(proof, old, new), exempt=exempt), code(CHECK))[0] == 1
    assert "line 1 has no row" in read(text(proof, exempt=exempt))[1]


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ({"exempt": {"1": ""}}, '"exempt" must give "1" a reason'),
        ({"exempt": {"7": "gone"}}, '"exempt" names "7", but'),
        ({"exempt": ["1"]}, 'the metadata "printed" takes'),
        ({"exemt": {}}, 'the metadata "printed" takes'),
        ({"conclusion": True}, "displays no inequality to conclude"),
    ],
)
def test_bad_metadata_is_a_fault(read, printed, message):
    status, out = read(text(PROOF, **printed), code(CHECK))
    assert status == 1
    assert message in out


def test_the_conclusion_of_a_theorem_cannot_be_left_out(read):
    assert read(text(THEOREM), code(DESCENT))[1].startswith("conclusions: 1 of 1 read")
    assert "conclusion is in no check" in read(text(THEOREM), text(PROOF), code(CHECK))[1]
    assert "conclusion differs" in read(text(changed(THEOREM, "{2", "{4")), code(DESCENT))[1]
    numbered = code(changed(DESCENT, '"rate"', '"1.1"'))
    assert "conclusion differs" in read(text(changed(THEOREM, "{2", "{4")), numbered)[1]
    assert read(text(THEOREM, exempt={"conclusion": "not a rate"}))[0] == 0


def test_a_cell_that_is_no_statement_may_ask_to_be_read(read):
    plain = THEOREM.partition("** ")[2]
    assert read(text(plain))[0] == 0
    assert read(text(plain, conclusion=True))[0] == 1


def test_a_tagged_equation_may_be_the_two_ends_of_a_chain(read):
    equation = r"""$$ A_{i+1} U_{i+1} - A_i U_i - a f(x)
        \le A_i\langle g, x - y_i\rangle - \frac{A_{i+1}}{2\beta}\|g\|^2 . \tag{Eq. 7} $$"""
    assert "tagged equations: 1 of 1 read" in read(text(equation), code(CHECK))[1]
    assert "Eq. 7 is in no check" in read(text(changed(equation, r"\le", "<")), code(CHECK))[1]


def test_a_refutation_or_the_check_of_a_later_proof_does_not_count(read):
    refuted = changed(CHECK, "checks.verify(upper_change, cases)", "")
    refuted += "checks.must_fail(lambda: checks.verify(upper_change, cases))"
    assert "has no row 1" in read(text(PROOF), code(refuted))[1]
    assert "has no row 1" in read(text(PROOF), code("0"), text(LEMMA), code(CHECK))[1]


def test_rows_have_the_numbers_that_their_table_shows(read):
    proof = display(r"2t &\le t^2 + 1 && \text{(1) a square}", r"t &< 2t && \text{(2) } t > 0")
    check = """
t = np.array([0.5, 1.5, 4.0])
checks.leq(2 * t, t**2 + 1, "a square") + checks.less(t, 2 * t, "t > 0")
"""
    assert read(text(proof), code(check))[0] == 0
    assert read(text(changed(proof, "(2)", "(1)")), code(check))[0] == 1


def test_a_line_that_is_lost_in_rounding_is_not_passed(read):
    check = "t = 1e-17\nchecks.verify(lambda u: checks.leq(u + t - u + t, 1, 'tiny'), [{'u': 1.0}])"
    assert (
        "lost in rounding" in read(text(display(r"7t &\le 1 && \text{(1) tiny}")), code(check))[1]
    )


def test_a_cell_that_raises_is_a_fault(read):
    status, out = read(text(PROOF), code("1 / 0"), code(CHECK))
    assert status == 1
    assert "cell 3 raises ZeroDivisionError" in out


def test_every_misprint_of_lemma_ii_f_is_caught(read):
    status, out = read(text(PROOF), code(CHECK), options=["--falsify"])
    assert status == 0
    assert "caught by their value" in out
    assert "same" not in out


def test_falsify_tells_special_cases_from_changes_without_meaning(read):
    proof = display(r"|-t| &\le c^2\, t && \text{(1) } c \ge 1")
    check = "checks.verify(lambda t, c: checks.leq(t, c**2 * t, 'c ≥ 1'), [dict(t=3.0, c=%s)])"

    status, out = read(text(proof), code(check % 1.0), options=["--falsify"])
    assert status == 1
    assert r"would also pass as `c^3\, t`" in out
    assert "1 the same formula, 1 not caught" in out
    assert read(text(proof), code(check % 1.5), options=["--falsify"])[0] == 0

    excused = text(proof, same={"1: constant 1": "c is 1"})
    assert read(excused, code(check % 1.0), options=["--falsify"])[0] == 0
    assert "Delete it" in read(excused, code(check % 1.5), options=["--falsify"])[1]


def test_a_misprint_within_an_empty_sum_is_not_called_the_same_formula(read):
    proof = display(r"t + \sum_{s=2}^t 5s &> t/4 && \text{(1)}")
    check = "checks.verify(lambda t: checks.chain(t, ('>', t / 4, '')), [dict(t=1)])"
    assert (
        "would also pass as `t + \\sum_{s=2}^t 6s`"
        in read(text(proof), code(check), options=["--falsify"])[1]
    )


@pytest.mark.parametrize(("count", "passes"), [(85, True), (84, False)])
def test_the_whole_book_needs_85_percent(count, passes):
    findings = Findings()
    findings.lines.update({(NUMBERED, "read"): count, (NUMBERED, "exempt"): 100 - count})
    assert findings.summary(whole_book=True)[1] is passes
    assert findings.summary(whole_book=False)[1]


def test_a_path_that_is_no_notebook_is_refused(tmp_path, capsys):
    (tmp_path / "broken.ipynb").write_text("{")
    for name in ("missing.ipynb", "broken.ipynb"):
        with pytest.raises(SystemExit):
            command.main([str(tmp_path / name)])
        assert f"{name} is not a notebook" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"\le", "=", "conclusion prints =, but the check has ≤"),
        (r"\le", r"\geqslant", "conclusion has no relation"),
        ("$$\nf", "$$\n\\boxed{f", "conclusion has no relation"),
        (r"{2\beta} .", r"{2\beta} \quad - 1 .", "conclusion differs on the right"),
    ],
)
def test_a_conclusion_in_unknown_tex_is_not_passed_over(read, old, new, message):
    status, out = read(text(changed(THEOREM, old, new)), code(DESCENT))
    assert status == 1 and message in out


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r"&& \text{(3)", r"& \text{(3)"),
        (r"&& \text{(3)", r"&& \text{ (3)"),
        (r"&& \text{(3)", r"&& (3)\ \text{"),
        (r"at } x .", r"at } x \\ &\le 0 ."),
    ],
)
def test_a_row_whose_number_is_not_understood_is_not_passed_over(read, old, new):
    status, out = read(text(LEMMA), text(changed(PROOF, old, new)), code(CHECK))
    assert status == 1 and "needs a number of the form" in out


def test_the_inequality_of_a_lemma_is_read(read):
    lemma = changed(THEOREM, "Theorem", "Lemma")
    assert read(text(lemma), code(DESCENT))[0] == 0
    assert read(text(changed(lemma, r"{2\beta}", r"{\beta}")), code(DESCENT))[0] == 1
