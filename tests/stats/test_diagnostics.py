import numpy as np
import pytest
from scipy.signal import lfilter

from fragilis.errors import InputError
from fragilis.stats.diagnostics import effective_size, r_hat


def autoregressive(correlation, length=5000):
    noise = np.random.default_rng(1).standard_normal((4, length + 200, 6))
    return lfilter([1], [1, -correlation], noise, axis=1)[:, 200:]


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.5, 0.9])
def test_effective_size_follows_autoregressive_theory(correlation):
    draws = autoregressive(correlation)
    expected = 20_000 * (1 - correlation) / (1 + correlation)
    assert effective_size(draws).mean() == pytest.approx(expected, rel=0.1)
    assert r_hat(draws).max() < 1.01


def test_effective_size_ignores_a_monotone_transform():
    draws = autoregressive(0.5, 501)
    assert effective_size(np.exp(5 * draws)) == pytest.approx(effective_size(draws))


@pytest.mark.parametrize(
    ("shift", "stretch"),
    [(2, 1), (0, 4), (np.linspace(-3, 3, 1000)[:, None], 1)],
    ids=["location", "spread", "drift"],
)
def test_r_hat_finds_a_chain_that_disagrees(shift, stretch):
    draws = autoregressive(0, 1000)
    draws[0] = shift + stretch * draws[0]
    assert r_hat(draws).min() > 1.05


def test_stuck_chains_never_look_converged():
    draws = np.ones((4, 100, 2))
    draws[:, :, 1] = np.arange(4)[:, None]
    assert np.isinf(r_hat(draws)).all()
    assert (effective_size(draws) == 0).all()


def test_short_chains_are_refused():
    with pytest.raises(InputError, match="at least 8"):
        r_hat(np.zeros((4, 3, 1)))
