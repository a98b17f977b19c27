"""tools.printed on copies of the book's own chapters, each with one misprint planted."""

import json

import pytest

from tools import ROOT
from tools.printed import __main__ as command

pytestmark = pytest.mark.slow
COUPLING, NESTEROV = "linear-coupling/coupling", "momentum/nesterov"


@pytest.mark.parametrize(
    ("chapter", "old", "new", "message"),
    [
        (COUPLING, r"z_t - \eta", r"z_t + \eta", "(Algorithm III.A): equation 3 (`z_{t+1}`"),
        (COUPLING, r"z_t + (1", r"z_t - (1", "(Algorithm III.A): equation 1 (`x_{t+1}`"),
        (COUPLING, r"x_{t+1} - \tfrac1", r"x_{t+1} + \tfrac1", "III.A): equation 2 (`y_{t+1}`"),
        (COUPLING, r"\delta(y_t) +", r"\delta(z_t) +", r"(`\Phi_t` = …) is false"),
        (
            NESTEROV,
            r"\tfrac1L \nabla f(y^r)",
            r"\tfrac1L \nabla f(x^r)",
            "(`x^{r+1}` = …) is false",
        ),
        ("duality-gap/bounds", "= A_i(U_i - L_i)", "= A_i(U_i + L_i)", "(`G_i` = …) is false"),
        ("duality-gap/acceleration", "(U_i - L_i)", "(U_i + L_i)", "(`G_i` = …) is false"),
        (
            "gradient-method/smooth-rate",
            "Let $f$ be convex and ",
            "Let $f$ be ",
            "(Theorem 2.10): the statement names β-smooth, but was proved only if f is convex",
        ),
    ],
)
def test_a_planted_misprint_is_the_only_fault(chapter, old, new, message, tmp_path, capsys):
    notebook = json.loads((ROOT / "book" / f"{chapter}.ipynb").read_text("utf-8"))
    texts = (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown")
    cell = next(cell for cell in texts if old in "".join(cell["source"]))
    cell["source"] = "".join(cell["source"]).replace(old, new, 1)
    copy = tmp_path / "copy.ipynb"
    copy.write_text(json.dumps(notebook))

    assert command.main([str(copy)]) == 1
    [fault] = [line for line in capsys.readouterr().out.splitlines() if "copy.ipynb" in line]
    assert message in fault
