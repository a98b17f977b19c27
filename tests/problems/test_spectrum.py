"""Constants of large problems are lazy, safe and close, and need no dense matrix."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from optlib import methods, problems, run
from optlib.problems._spectrum import eigenvalue_range
from optlib.vectors import norm

N = 2000
SPECTRA = {
    "even": np.linspace(1, 2, N),
    "one just above the rest": np.r_[np.linspace(0.5, 1, N - 1), 1.0001],
    "crowded at the top": 2 - np.logspace(-12, 0, N),
    "two values": np.r_[np.ones(N - 1), 3],
    "identity": np.ones(N),
    "indefinite": np.linspace(-3, 1, N),
    "zero": np.zeros(N),
}


def laplacian(side):
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.kronsum(line, line)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
@pytest.mark.parametrize("name", SPECTRA)
def test_bounds_enclose_the_spectrum_closely(name, scale):
    values = scale * SPECTRA[name]
    low, high = eigenvalue_range(aslinearoperator(sparse.diags_array(values)))
    room = 1e-3 * np.abs(values).max()
    assert values.min() - room <= low <= values.min()
    assert values.max() <= high <= values.max() + room


def test_laplacian_against_its_known_spectrum():
    f = problems.quadratic(laplacian(40), np.ones(1600))
    least = 8 * np.sin(np.pi / 82) ** 2
    assert 8 - least <= f.smoothness <= 8 - 0.99 * least
    assert 0.99 * least <= f.strong_convexity <= least
    assert norm(f.grad(f.minimizer)) <= 4e-16 * f.smoothness * norm(f.minimizer)


def test_constants_are_not_computed_until_they_are_read():
    products = []
    A = LinearOperator((N, N), lambda v: products.append(1) or 2 * v, dtype=float)
    f = problems.quadratic(A)
    assert len(products) == 2  # the test of symmetry
    assert f.smoothness == pytest.approx(2)


def test_large_problems_without_a_minimizer():
    values = np.linspace(0, 1, 600)
    assert problems.quadratic(sparse.diags_array(values - 0.01)).minimizer is None
    assert problems.quadratic(sparse.diags_array(values), np.ones(600)).minimizer is None
    singular = problems.quadratic(aslinearoperator(sparse.diags_array(values)), values)
    assert singular.minimizer == pytest.approx(np.sign(values))


def test_sparse_data_is_never_made_dense():
    rng = np.random.default_rng(0)
    places = np.unravel_index(rng.choice(10_000 * 600, 30_000, replace=False), (10_000, 600))
    X = sparse.coo_array((rng.random(30_000), places), shape=(10_000, 600))  # 48 MB if dense
    y = rng.normal(size=10_000)
    tracemalloc.start()
    for f in (problems.logistic(X, y > 0, l2=1e-3), problems.least_squares(X, y)):
        last = run(methods.nesterov, f, np.zeros(600), keep="last").x[-1]
        assert f(f.minimizer) <= f(last) + 1e-12 < f(0 * last)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
