"""tools.printed on recurrences and definitions, and its count of the displays that it reads."""

import pytest
from scratch import code, reader, text

SETUP = """
from optlib import checks, examples, gap, methods, run
from optlib.vectors import sq
functions = examples.smooth_convex()[:2]
runs = [dict(f=f, step=0.5 / f.smoothness, momentum=0.3, steps=5) for f in functions]
"""
HEAVY_BALL = r"$$ x^{r+1} = x^r - \alpha \nabla f(x^r) + \beta\,(x^r - x^{r-1}) . $$"
ABOVE = "def above(f, x):\n    return checks.leq(f(f.minimizer), f(x))\n"
FOLLOWED = ABOVE + "checks.at_every_step(methods.%s, above, runs)"
RUN = "run(methods.%s, functions[0], [1, 2, 3, 4, 5], 9, step=0.1, momentum=0.3)"
POTENTIAL = r"\Phi_r = r\,\delta(x^r) + \tfrac L2\|x^r - x^*\|^2"
FALLS = """
def falls(f, k, x, x_next):
    r, L, x_star = k, f.smoothness, f.minimizer
    Phi = r * gap(f, x) + L / 2 * sq(x - x_star)
    return checks.leq((r + 1) * gap(f, x_next) + L / 2 * sq(x_next - x_star), Phi)

checks.at_every_step(methods.gradient_descent, falls, functions, steps=5)
"""
EXERCISE = '<a id="more"></a>**Exercise 1 (More).** '


def changed(source, old, new):
    assert old in source
    return source.replace(old, new, 1)


@pytest.fixture
def read(tmp_path, capsys):
    return reader(tmp_path, capsys, SETUP)


@pytest.mark.parametrize("below", [FOLLOWED, RUN])
def test_a_recurrence_is_held_against_the_method_that_the_chapter_runs(read, below):
    status, out = read(text(HEAVY_BALL), code(below % "heavy_ball"))
    assert status == 0 and "steps of methods: 1 of 1 read" in out
    status, out = read(text(HEAVY_BALL), code(below % "nesterov"))
    assert status == 1 and "is false" in out and "nesterov]" in out


@pytest.mark.parametrize("below", [FOLLOWED, RUN])
def test_every_misprint_of_a_recurrence_is_caught(read, below):
    status, out = read(text(HEAVY_BALL), code(below % "heavy_ball"), options=["--falsify"])
    assert status == 0 and "caught by their value" in out and "same" not in out


def test_a_check_that_repeats_the_misprint_does_not_save_it(read):
    wrong = changed(HEAVY_BALL, r"+ \beta", r"- \beta")
    retyped = """
def retyped(f, x, x_prev, step, momentum):
    x_next = x - step * f.grad(x) - momentum * (x - x_prev)
    return checks.leq(f(f.minimizer), f(x_next))
"""
    at_steps = retyped + "checks.at_every_step(methods.heavy_ball, retyped, runs)"
    assert "is false" in read(text(wrong), code(at_steps))[1]
    at_points = retyped.replace("step", "alpha").replace("momentum", "beta")
    at_points += (
        "checks.verify(retyped, examples.at_points(functions, 'x x_prev', alpha=[0.1], beta=[0.3]))"
    )
    assert "other equations: 1 of 1 read" in read(text(wrong), code(at_points))[1]
    assert "is false" in read(text(wrong), code(at_points), code(RUN % "heavy_ball"))[1]


def test_the_start_of_a_run_says_nothing_of_the_momentum(read):
    wrong = changed(HEAVY_BALL, r"+ \beta", r"- \beta")
    first = code(ABOVE + "checks.at_first_step(methods.heavy_ball, above, runs)")
    assert "is false" in read(text(wrong), first, code(FOLLOWED % "heavy_ball"))[1]


def test_words_beside_a_line_choose_its_method(read):
    both = r"""$$ \begin{aligned}
    x^{r+1} &= y - \alpha\nabla f(x^r) && \text{%s,} \\
    x^{r+1} &= y - \alpha\nabla f(y) && \text{%s.}
    \end{aligned} $$"""
    names = {"y": "x + beta * (x - x_prev)"}
    below = code(FOLLOWED % "heavy_ball"), code(FOLLOWED % "nesterov")
    assert read(text(both % ("heavy ball", "Nesterov"), names=names), *below)[0] == 0
    assert read(text(both % ("Nesterov", "heavy ball"), names=names), *below)[1].count("false") == 2


@pytest.mark.parametrize("form", ["$$ %s . $$", "Watch $%s$, which falls.", EXERCISE + "$$ %s $$"])
def test_a_definition_is_held_against_the_variable_of_that_name(read, form):
    assert read(text(form % POTENTIAL), code(FALLS), options=["--falsify"])[0] == 0
    status, out = read(text(form % changed(POTENTIAL, "+", "-")), code(FALLS))
    assert status == 1 and r"is false: `\Phi_r` is" in out
    status, out = read(text(form % POTENTIAL), code(FALLS.replace("Phi", "energy")))
    assert status == 1 and r"reads \Phi_r as `Phi`, which the check does not have" in out


def test_the_first_check_that_has_all_the_symbols_decides(read):
    other = code(changed(FALLS, "Phi = r", "Phi = 1 + r"))
    assert read(text(f"$$ {POTENTIAL} $$"), code(FALLS), other)[0] == 0
    assert read(text(f"$$ {POTENTIAL} $$"), other, code(FALLS))[0] == 1


def test_falsify_finds_a_definition_whose_cases_are_too_special(read):
    check = "checks.verify(lambda t, c, w: checks.leq(t, w), [dict(t=3.0, c=1.0, w=3.0)])"
    status, out = read(text("$$ w = c^2 t $$"), code(check), options=["--falsify"])
    assert status == 1 and "would also pass as `c^3 t`" in out
    excused = text("$$ w = c^2 t $$", same={"equation: constant 1": "c is 1"})
    assert read(excused, code(check), options=["--falsify"])[0] == 0


def test_an_equation_with_no_check_is_a_fault_unless_it_is_exempt(read):
    status, out = read(text(HEAVY_BALL))
    assert status == 1 and "has no check below it" in out
    status, out = read(text(HEAVY_BALL, exempt={"equation": "a preview"}), options=["--unread"])
    assert status == 0 and "exempt (a preview)" in out


@pytest.mark.parametrize("line", [r"y = \oint x", r"y \le x", "y"])
def test_nothing_in_an_algorithm_is_passed_over(read, line):
    box = f'<a id="mine"></a>**Algorithm I.A (Mine).** $$ {line} $$'
    assert read(text(box), code(FOLLOWED % "nesterov"))[0] == 1


def test_a_range_or_a_condition_beside_an_equation_is_no_part_of_it(read):
    for aside in (r"r = 0, 1, \dots", r"x \ne 0", r"\text{for } r \ge 0"):
        printed = changed(HEAVY_BALL, " . ", rf", \qquad {aside} ")
        assert "all displays: 1 of 1" in read(text(printed), code(RUN % "heavy_ball"))[1]


def test_every_display_is_counted_and_those_not_read_are_listed(read):
    unread = {
        "an inequality outside a statement": r"x \le y",
        "no relation": "x + y",
        "outside the grammar": r"G = \{x : x\}",
    }
    half_read = changed(HEAVY_BALL, " . ", r", \qquad 0 < \beta ")
    cells = [text(f"$$ {tex} $$") for tex in unread.values()]
    cells += [text(HEAVY_BALL), text(half_read), code(RUN % "heavy_ball")]
    cells += [text(EXERCISE + "$$ 1 + 1 = 2 $$")]
    status, out = read(*cells)
    assert status == 0 and "all displays: 1 of 6 read (16%)" in out
    assert "2 an inequality outside a statement" in out and "1 in an exercise" in out
    assert "chapter.ipynb" not in out
    listed = read(*cells, options=["--unread"])[1]
    assert listed.count("chapter.ipynb") == 5
    assert all(f"{why}: `{tex}`" in listed for why, tex in unread.items())
