import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

from fragilis.errors import FitError
from fragilis.stats.importance import importance_sample, laplace


def log_gamma(shape):
    return lambda points: (shape * points - np.exp(points)).sum(axis=1)


@pytest.mark.parametrize("shape", [0.5, 3, 1e6])
@pytest.mark.parametrize("unit", [1e-3, 1, 1e4])
def test_laplace_is_accurate_whatever_the_sharpness_and_unit(shape, unit):
    mixing = (np.eye(21) + 0.5 * np.tri(21)) / unit
    mode, covariance = laplace(lambda p: log_gamma(shape)(p @ mixing.T) - 1e6, np.zeros(21))
    assert np.abs(mixing @ mode - np.log(shape)).max() < 1e-3 / np.sqrt(shape)
    assert shape * mixing @ covariance @ mixing.T == pytest.approx(np.eye(21), abs=5e-3)


def test_laplace_climbs_from_where_the_density_is_not_log_concave():
    mode, covariance = laplace(lambda p: stats.t(3).logpdf(p).sum(axis=1), np.array([40.0, -9]))
    assert mode == pytest.approx(0, abs=1e-3)
    assert covariance == pytest.approx(0.75 * np.eye(2), abs=1e-3)


@pytest.mark.parametrize(
    "log_density",
    [
        lambda p: -(p[:, 0] ** 2),
        lambda p: -(p[:, 0] ** 2) - np.logaddexp(0, -p[:, 1]),
        lambda p: stats.expon.logpdf(p).sum(axis=1),
        lambda p: np.full(len(p), -np.inf),
    ],
    ids=["flat", "separated", "at a limit", "zero"],
)
def test_laplace_refuses_a_density_without_a_peak(log_density):
    with pytest.raises(FitError):
        laplace(log_density, np.ones(2))


@pytest.mark.parametrize(("dimension", "shape"), [(1, 0.5), (6, 1), (21, 2), (21, 1e6)])
def test_skewed_correlated_target(dimension, shape):
    mixing = np.tri(dimension)  # its determinant is 1

    def target(points):
        return log_gamma(shape)(points @ mixing.T)

    start = laplace(target, np.zeros(dimension))
    result = importance_sample(target, *start, np.random.default_rng(0))
    assert result.samples.shape == (2000, dimension)
    assert result.effective_size >= 2000
    error = result.log_evidence - dimension * gammaln(shape)
    assert abs(error) < 4 * result.log_evidence_error < 0.12
    for values in mixing @ result.samples.T:
        assert stats.kstest(np.exp(values), stats.gamma(shape).cdf).statistic < 0.06


def test_truncated_target_from_a_poor_start():
    def target(points):
        return stats.halfnorm.logpdf(points).sum(axis=1)

    result = importance_sample(target, np.full(3, 2.0), 0.02 * np.eye(3), np.random.default_rng(0))
    assert result.samples.min() > 0
    assert result.samples.mean(axis=0) == pytest.approx(np.sqrt(2 / np.pi), abs=0.06)
    assert abs(result.log_evidence) < 4 * result.log_evidence_error < 0.1


def test_evidence_error_is_the_scatter_between_runs():
    target, start = log_gamma(1), (np.zeros(4), np.eye(4))
    runs = [importance_sample(target, *start, np.random.default_rng(seed)) for seed in range(100)]
    scores = np.array([run.log_evidence / run.log_evidence_error for run in runs])
    assert abs(scores.mean()) < 0.35
    assert 0.8 < scores.std() < 1.25
