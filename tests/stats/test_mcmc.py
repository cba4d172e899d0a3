import numpy as np
import pytest
from scipy import stats

from fragilis.errors import FitError, InputError
from fragilis.stats.mcmc import adaptive_metropolis

MARGINALS = {"gamma": stats.gamma(2), "log-gamma": stats.loggamma(1), "truncated": stats.halfnorm()}


def standard_normal(points):
    return -0.5 * np.square(points).sum(axis=1)


def run(log_density, dimension, seed=0, **options):
    ones = np.ones(dimension)
    return adaptive_metropolis(log_density, ones, ones, np.random.default_rng(seed), **options)


@pytest.mark.parametrize("dimension", [2, 10, 40])
def test_correlated_gaussian(dimension):
    covariance = np.kron(np.eye(dimension // 2), [[1, -2.85], [-2.85, 9]])
    target = stats.multivariate_normal(np.zeros(dimension), covariance)
    chains = run(lambda points: target.logpdf(points) - 140, dimension)
    deviation = np.sqrt(np.diag(covariance))
    assert chains.samples.shape == (2000, dimension)
    assert chains.r_hat.max() < 1.02
    assert chains.effective_size.min() > 500
    assert (np.abs(chains.samples.mean(axis=0)) < 4 * deviation / chains.effective_size**0.5).all()
    assert chains.samples.std(axis=0) == pytest.approx(deviation, rel=0.1)
    assert abs(chains.log_evidence + 140) < 4 * chains.log_evidence_error < 0.1
    if dimension == 2:
        assert chains.kernel_log_evidence == pytest.approx(-140, abs=0.1)
    else:
        assert chains.kernel_log_evidence < -141


@pytest.mark.parametrize("name", MARGINALS)
def test_skewed_and_truncated_targets(name):
    marginal = MARGINALS[name]
    chains = run(lambda points: marginal.logpdf(points).sum(axis=1), 3)
    for values, size in zip(chains.samples.T, chains.effective_size, strict=True):
        assert stats.kstest(values, marginal.cdf).statistic < 2 / np.sqrt(size) < 0.07
    assert abs(chains.log_evidence) < 4 * chains.log_evidence_error < 0.1


def test_evidence_error_is_the_scatter_between_runs():
    runs = [run(standard_normal, 1, seed, levels=3, samples=200) for seed in range(40)]
    scores = [(r.log_evidence - np.log(2 * np.pi) / 2) / r.log_evidence_error for r in runs]
    assert 0.65 < np.sqrt(np.mean(np.square(scores))) < 1.35


def test_a_seed_repeats_and_any_sample_count_is_met():
    first, second = (run(standard_normal, 2, samples=203).samples for _ in range(2))
    assert first.shape == (203, 2)
    assert np.array_equal(first, second)


@pytest.mark.parametrize("options", [{"levels": 1}, {"samples": 10}, {"chains": 0}])
def test_too_short_a_run_is_refused(options):
    with pytest.raises(InputError, match="at least"):
        run(standard_normal, 2, **options)


@pytest.mark.parametrize(("value", "cause"), [(-np.inf, "zero at the start"), (np.nan, "is nan")])
def test_an_unusable_density_is_refused(value, cause):
    with pytest.raises(FitError, match=cause):
        run(lambda points: np.full(len(points), value), 2)
