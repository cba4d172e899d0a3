import numpy as np
import pytest
from scipy import special

from fragilis.stats.chaos import Truncation, bootstrap, fit_expansion
from fragilis.stats.components import Components
from fragilis.stats.polynomials import Polynomials, truncated_terms


def test_polynomials_of_a_uniform_sample_are_legendres():
    polynomials = Polynomials.of(np.linspace(-1, 1, 200_001)[:, None], 5)
    x, degrees = np.array([[-0.7], [0.2]]), np.arange(6)
    expected = special.eval_legendre(degrees, x) * np.sqrt(2 * degrees + 1)
    np.testing.assert_allclose(polynomials.design(x, degrees[:, None]), expected, atol=1e-3)


def test_truncation():
    assert len(truncated_terms(4, 3, 1.0, 4)) == special.comb(7, 3)
    assert len(truncated_terms(4, 3, 1.0, 1)) == 1 + 4 * 3
    assert len(truncated_terms(4, 3, 0.75, 2)) == 1 + 4 * 3 + 6  # x·y fits, as 2^(4/3) < 3


def test_a_sparse_polynomial_is_recovered():
    pool = np.random.default_rng(0).gamma(4, size=(5000, 8))
    polynomials, terms = Polynomials.of(pool, 4), np.zeros((4, 8), int)
    terms[1, 0], terms[2, [2, 5]], terms[3, 7] = 1, (1, 2), 3
    coefficients = [2, -1, 0.5, 0.25]
    y = polynomials.design(pool[:100], terms) @ coefficients
    fit = fit_expansion(pool[:100], y, polynomials, Truncation(1.0, 2))
    found = {
        tuple(t): c
        for t, c in zip(fit.terms[fit.chosen], fit.coefficients, strict=True)
        if abs(c) > 1e-7
    }
    assert found == pytest.approx(dict(zip(map(tuple, terms), coefficients, strict=True)))


def test_the_ishigami_function():
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (300, 3))
    y = np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2
    polynomials = Polynomials.of(np.linspace([-np.pi] * 3, np.pi, 100_001), 12)
    mean, *others = fit_expansion(x, y, polynomials, Truncation(1.0, 2)).coefficients
    assert mean == pytest.approx(3.5, rel=1e-3)
    assert np.square(others).sum() == pytest.approx(
        49 / 8 + np.pi**4 / 50 + np.pi**8 / 1800 + 0.5, rel=1e-3
    )


def test_the_leave_one_out_error_is_that_of_refitting():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(60, 3))
    y = np.exp(x[:, 0] / 2) + x[:, 1] * x[:, 2] + rng.normal(0, 0.2, 60)
    fit = fit_expansion(x, y, Polynomials.of(x, 3), Truncation())
    design = fit.polynomials.design(x, fit.terms[fit.chosen])
    misses = [
        y[i] - design[i] @ np.linalg.lstsq(np.delete(design, i, 0), np.delete(y, i))[0]
        for i in range(60)
    ]
    assert fit.leave_one_out_error == pytest.approx(np.mean(np.square(misses)) / y.var())


def test_the_bootstrap_gives_the_standard_error_of_a_line():
    rng = np.random.default_rng(2)
    x = rng.normal(size=(400, 1))
    y = 3 * x[:, 0] + rng.normal(size=400)
    replicates = bootstrap(fit_expansion(x, y, Polynomials.of(x, 1), Truncation()), x, y, 500, rng)
    np.testing.assert_allclose(
        replicates.predict(np.array([[0.0], [2]])).std(axis=0), np.sqrt([1, 5]) / 20, rtol=0.15
    )


def test_components_of_two_correlated_variables():
    sample = np.random.default_rng(0).multivariate_normal([0, 5], [[1, 8], [8, 100]], 50_000)
    components = Components.of(sample, 0.85)
    np.testing.assert_allclose(components.shares, [0.9, 0.1], atol=0.005)
    assert components.scores(sample).var(axis=0) == pytest.approx([1])
