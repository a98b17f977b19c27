import numpy as np
import pytest
from scipy.optimize import linprog

from optlib.sets import Simplex
from optlib.symbolic.worst._interpolation import Envelope, Hull
from optlib.vectors import sq


@pytest.mark.parametrize("dimension", [1, 2, 5])
@pytest.mark.parametrize("spread", [0, 1e-12, 1e-7, 1])
def test_envelope_closes_its_duality_gap_even_with_nearly_equal_pieces(dimension, spread):
    rng = np.random.default_rng(1)
    pieces = np.repeat(rng.normal(size=(6, dimension + 1)), 4, axis=0)
    pieces += spread * rng.normal(size=pieces.shape)
    h = Envelope(pieces[:, 1:], pieces[:, 0])
    for x in rng.normal(size=(200, dimension)) * 10 ** rng.uniform(-2, 2, (200, 1)):
        value, g = h(x)
        upper = np.max(h.slopes @ (x - g) - h.offsets) + sq(g) / 2
        assert value == pytest.approx(upper, rel=1e-12, abs=1e-13)
    # The value is a lower bound only if the gradient is an average of the slopes.
    ones = np.ones(len(h.slopes))
    assert linprog(0 * ones, A_eq=np.vstack([h.slopes.T, ones]), b_eq=[*g, 1]).success


def test_a_negative_offset_does_not_move_the_minimizer():
    value, g = Envelope(np.array([[1.0]]), np.array([-1e-3]))(np.zeros(1))
    assert value == 0 and g.tolist() == [0]


@pytest.mark.parametrize("shift", [0, 5])
def test_the_hull_of_the_corners_of_a_simplex_is_the_simplex(shift):
    x = np.random.default_rng(0).normal(size=(100, 4))
    nearest = Hull(np.eye(4) + shift).project(x + shift) - shift
    np.testing.assert_allclose(nearest, Simplex().project(x), atol=1e-12)


def test_the_bends_of_an_envelope_are_where_its_slope_changes():
    h = Envelope(np.array([[1.0], [3.0], [2.0], [-0.5]]), np.array([0, 4.0, 9.0, 1.0]))
    assert h.bends() == [(-2.5, -2), (0, 1), (3, 5)]
    assert [h(np.array([x]))[1][0] for x in (-2.5, -2, 0, 1, 3, 5)] == [-0.5, 0, 0, 1, 1, 3]
