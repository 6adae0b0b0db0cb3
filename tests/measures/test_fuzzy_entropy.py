import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import fuzzy_entropy
from skcomplexity._kernels.fuzzy_similarity import (
    exponential_sum_on_a_line,
    gaussian_sum_in_a_plane,
    gaussian_sum_on_a_line,
)
from skcomplexity._measures import fuzzy_entropy as module
from tests import naive
from tests.helpers import assert_close, eeg_like, varying_signals


@given(varying_signals(12), st.integers(1, 3), st.integers(1, 2), st.sampled_from([1, 2, 1.5]))
def test_equals_the_definition(x, m, delay, n):
    assert_close(fuzzy_entropy(x, m, 0.3, delay, n=n), naive.fuzzy_entropy(x, m, 0.3, delay, n))


@pytest.mark.parametrize("n_times", [1026, 1027, 1028])
def test_across_tiles_and_calls(n_times, monkeypatch):
    monkeypatch.setattr(module, "_PAIRS_PER_CALL", 100_000)
    x = eeg_like(n_times)
    assert_close(fuzzy_entropy(x), naive.fuzzy_entropy(x, 2, 0.2))


@pytest.mark.parametrize("r", [1e-3, 0.2, 1e4])
@pytest.mark.parametrize("draw", ["standard_normal", "standard_exponential", "poisson"])
def test_sums_on_a_line_are_exact_to_rounding(draw, r):
    points = getattr(np.random.default_rng(0), draw)(size=1500) - 0.5
    gaps = abs(points - points[:, None])[np.triu_indices(len(points), 1)]
    ours = exponential_sum_on_a_line(np.sort(points), r), gaussian_sum_on_a_line(points, r)
    np.testing.assert_allclose(ours, [np.exp(-(gaps**n) / r).sum() for n in (1, 2)], rtol=1e-12)


@pytest.mark.parametrize(
    "x",
    [np.append(eeg_like(60), 1e9), np.cumsum(np.arange(12.0) * 10)],
    ids=["one far outlier", "only faint similarities"],
)
def test_templates_too_sparse_for_a_grid(x):
    assert np.isnan(gaussian_sum_on_a_line(np.diff(x) / 2, 0.2))
    shorter, longer = naive.fuzzy_sums(x, 2, 0.2)
    assert_close(fuzzy_entropy(x, relative=False), np.log(shorter / longer))


def test_absolute_tolerance_is_in_signal_units_to_the_power_n():
    x = eeg_like(200)
    assert_close(fuzzy_entropy(x, r=0.2 * x.var(), relative=False), fuzzy_entropy(x, r=0.2))


@pytest.mark.parametrize("top", [1, 3, 1000])
@pytest.mark.parametrize("r", [0.2, 3])
def test_templates_in_a_plane_count_each_pair_once_despite_ties(top, r):
    x = np.random.default_rng(top).integers(-top, top + 1, 700).astype(float)
    templates = naive.templates(x / x.std(), 3, 1, 698)
    centered = (templates - templates.mean(axis=1, keepdims=True)).T.copy()
    assert_close(gaussian_sum_in_a_plane(centered, r), naive.fuzzy_sums(x / x.std(), 2, r)[1])
