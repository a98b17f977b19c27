"""The notation that tools.printed reads: values, reasons, and the changes that falsify makes."""

from fractions import Fraction

import numpy as np
import pytest

from optlib import problems, sets
from tools.printed import mutate, reasons
from tools.printed.arithmetic import floats
from tools.printed.claims import claims_in
from tools.printed.evaluate import Evaluator
from tools.printed.names import Names
from tools.printed.notation import Unreadable

VARIABLES = {
    "f": problems.quadratic(np.diag([1.0, 2.0]), np.zeros(2)),
    "omega": sets.Ball(1),
    "x": np.array([3.0, 4.0]),
    "x_next": np.array([1.0, 0.0]),
    "x_0": np.array([0.0, 2.0]),
    "x_bar": np.array([1.0, 1.0]),
    "g_prime": np.array([0.0, -1.0]),
    "z_theta": lambda theta: theta * np.array([3.0, 4.0]),
    "M": np.array([[1.0, 2.0], [0.0, 3.0]]),
    "H": lambda z: np.diag(z),
    "beta": 4.0,
    "rho": Fraction(1, 2),
    "lam": np.array([1.0, 2.0, 5.0]),
    "lam_min": 1.0,
    "D": {1: 9.0, 2: 5.0, 3: 4.0},
    "a": lambda i: i + 10,
    "m": lambda i, v: i * v[0],
    "C": lambda u: u + 1,
    "C_next": lambda u: u + 2,
    "x_j": lambda j: [3, 4][j - 1],
    "i": 1,
    "r": 3,
    "t": 2,
}


def value(tex):
    return floats(Evaluator(Names(VARIABLES, 2), wrapped=False)(tex))


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"\tfrac12 \cdot 32 - \tfrac{10}4 + \frac\beta2", 15.5),
        (r"-2^2 + 0.5", -3.5),
        (r"3\beta/2t", 3),
        (r"\beta (t + 1)^2", 36),
        (r"\big\|x - \|x\|\, g'\big\|^2", 90),
        (r"\big| |-t| - 5 \big|", 3),
        (r"\nabla f(x)^\top (x - x^*)", 41),
        (r"f(\bar x) - f^*", 1.5),
        (r"\langle x_i, x_{i+1} + x_0\rangle", 11),
        (r"\rho^r \|x^r - x^0\|^2 + \|x^{r+1}\|", 13 / 8 + 1),
        (r"\tfrac12 x^\top H_f(x)\, \bar x", 12.5),
        (r"x^\top M \bar x - x^\top M^\top \bar x", -2),
        (r"M_{ii} + M_{0,i}", 5),
        (r"\sum_{j=0}^1 x_{j+1}^2 - \|x\|", 20),
        (r"M^2 \bar x", [9, 9]),
        (r"x\, (g')^\top M", [[0, -9], [0, -12]]),
        (r"\Pi_\Omega(x)", [0.6, 0.8]),
        (r"\sum_{s=1}^t (D_s - D_{s+1}) + D_1", 14),
        (r"\sum_j \lambda_j^2 - \lambda_{\min}", 29),
        (r"\sum_s D_s / \max_j \lambda_j", 3.6),
        (r"\sum_{j \le i} a_j + \sum_{j \ge i} \lambda_j", 28),
        (r"a_i (t + 1) + m_{i+1}(x)", 39),
        (r"C_r(t)^2 - C_{r+1}(t)", 5),
        (r"\int_0^1 \|z_\theta\|\, \|x\| \; d\theta", 12.5),
        (r"\Big| \int_0^1 -t^2 \; dt \Big|", 1 / 3),
        (r"e^{-t/\beta} \exp\big(\tfrac12\big) + \log\frac1\rho", 1 + np.log(2)),
        (r"2\cos\tfrac{\pi}r + 2^{-\lfloor r/t\rfloor} \sqrt\beta", 2),
        (r"\min\Big\{\frac r2,\ t\Big\}", 1.5),
    ],
)
def test_values(tex, expected):
    assert value(tex) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("tex", "message"),
    [
        (r"x x", "without a transpose"),
        (r"x + 1", "adds a number to an array"),
        (r"2 f", "the check has a function"),
        (r"\sum_{s=0}^t D_s", r"D\[0\]`, which does not exist"),
        (r"\sum_{s=0}^t \lambda_{s-1}", "does not exist"),
        (r"\sum_j a_j", "never ends"),
        (r"\sum_j y_j", "needs a sequence"),
        (r"\max_W \rho", "does not run over an index"),
        (r"\beta_{\max}", "as `beta_max`"),
        (r"\int_0^1 \|x_t\| \; dt", "a function `x_t`"),
        (r"(x", "at its end"),
    ],
)
def test_refusals(tex, message):
    with pytest.raises(Unreadable, match=message):
        value(tex)


@pytest.mark.parametrize(
    ("tex", "same", "other"),
    [
        (r"\|g_s\| \le L .", "‖g‖ ≤ L", "‖g‖ ≥ L"),
        (r"\|g_s\| \le L", "‖gₛ‖ ≤ L", "‖gₜ‖ ≤ L"),
        (r"a_{k+1}^2 \le A_{k+1}", "aₖ₊₁² ≤ Aₖ₊₁", "Aₖ₊₁² ≤ aₖ₊₁"),
        (r"\eta = \frac{R}{L\sqrt t}", "η = R/(L√t)", "η = R/L√t"),
        (r"\delta_0 \le \tfrac L2 D^2", "δ₀ ≤ (L/2)D²", "δ₀ ≤ LD²"),
        (r"x^\top u_j = c_j", "xᵀuⱼ = cⱼ", "xuⱼ = cⱼ"),
        (r"\text{Cauchy–Schwarz,}", "cauchy-schwarz", "Cauchy"),
        (r"\text{Lemma 2.9, twice}", "Lemma 2.9 twice", "Lemma 29, twice"),
        (r"\text{the parabola from } x^*", "The parabola from x*", "the parabola from x"),
    ],
)
def test_reasons(tex, same, other):
    assert reasons.agree(tex, same)
    assert reasons.agree(tex, reasons.in_unicode(tex))
    assert not reasons.agree(tex, other)


def test_changes():
    assert {tex for _, tex in mutate.changes("2x_i - y^{r+1}")} == {
        *("2x_i + y^{r+1}", "2x_i - y^{r-1}", "3x_i - y^{r+1}", "2x_i - y^{r+2}"),
        *("2x_{i+1} - y^{r+1}", "2x_{i-1} - y^{r+1}", "2x_i - y^{r}"),
    }


def test_the_shapes_of_a_display():
    source = r"""$$\begin{aligned}
        E &:= a \\
        &\le b \\
        &\qquad + c && \text{(1) two rows} \\
        &= d . && \text{(2)}
    \end{aligned}$$ and $$ p < \sum_{j \le i} q \le r . \qquad \text{(3, 4)} $$"""
    claims, _ = claims_in([{"cell_type": "markdown", "source": source}])
    assert [(c.label, s.left, s.relation, s.right) for c in claims for s in c.steps] == [
        ("1", ("E", "a"), "<=", ("b + c",)),
        ("2", ("b + c",), "==", ("d",)),
        ("3", ("p",), "<", (r"\sum_{j \le i} q",)),
        ("4", (r"\sum_{j \le i} q",), "<=", ("r",)),
    ]
