import numpy as np
import pytest
from scipy import stats

from fragilis.errors import FitError
from fragilis.stats.densities import StudentT
from fragilis.stats.kernel_density import KernelDensity


def test_density_is_the_papers_sum_over_all_samples():
    rng = np.random.default_rng(0)
    distinct = rng.gamma(2, size=(30, 2)) @ [[1, 2], [0, 1]]
    samples = np.concatenate([distinct, distinct[:10]])

    def mixture(points, widths):
        bumps = zip(samples, widths, strict=True)
        spread = np.cov(samples.T)
        return np.mean(
            [stats.multivariate_normal.pdf(points, c, w**2 * spread) for c, w in bumps], 0
        )

    width = (1 / 30) ** (1 / 6)
    pilot = mixture(samples, np.full(40, width))
    points = rng.normal(3, 2, (150, 2))
    expected = mixture(points, width * np.sqrt(stats.gmean(pilot) / pilot))
    assert KernelDensity.fit(samples).log_density(points) == pytest.approx(np.log(expected))


def test_draws_follow_the_density():
    rng = np.random.default_rng(1)
    kernels = KernelDensity.fit(rng.lognormal(size=(200, 1)).round(1))
    grid = np.linspace(-30, 60, 30_001)
    cumulative = np.exp(kernels.log_density(grid[:, None])).cumsum() * 0.003
    assert cumulative[-1] == pytest.approx(1)
    draws = kernels.draw(20_000, rng)[:, 0]
    assert stats.kstest(draws, lambda x: np.interp(x, grid, cumulative)).pvalue > 0.001


def test_student_t_matches_scipy():
    proposal = StudentT(np.array([1.0, -2]), np.array([[2.0, 0], [1, 0.5]]))
    points = proposal.draw(5000, np.random.default_rng(2))
    reference = stats.multivariate_t(proposal.centre, proposal.root @ proposal.root.T, df=6)
    assert proposal.log_density(points) == pytest.approx(reference.logpdf(points))
    assert stats.kstest(points[:, 0], stats.t(6, 1, 2).cdf).pvalue > 0.001


def test_samples_without_spread_are_refused():
    with pytest.raises(FitError, match="no spread"):
        KernelDensity.fit(np.ones((50, 2)))
