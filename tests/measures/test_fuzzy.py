import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import fuzzy_entropy
from skcomplexity._measures import fuzzy
from tests import naive
from tests.helpers import assert_close, eeg_like, varying_signals


@given(varying_signals(12), st.integers(1, 3), st.integers(1, 2), st.sampled_from([1, 2, 1.5]))
def test_equals_the_definition(x, m, delay, n):
    assert_close(fuzzy_entropy(x, m, 0.3, delay, n=n), naive.fuzzy_entropy(x, m, 0.3, delay, n))


@pytest.mark.parametrize("n_times", [1026, 1027, 1028])
def test_across_tiles_and_calls(n_times, monkeypatch):
    monkeypatch.setattr(fuzzy, "_PAIRS_A_CALL", 100_000)
    x = eeg_like(n_times)
    assert_close(fuzzy_entropy(x), naive.fuzzy_entropy(x, 2, 0.2))


def test_absolute_tolerance_is_in_signal_units_to_the_power_n():
    x = eeg_like(200)
    assert_close(fuzzy_entropy(x, r=0.2 * x.var(), relative=False), fuzzy_entropy(x, r=0.2))
