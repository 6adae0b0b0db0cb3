import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from skcomplexity._measures import embedding_parameters
from tests import naive
from tests.helpers import (
    assert_same,
    may_be_undefined,
    near,
    varying_signals,
)


def test_the_delay_and_the_dimension_of_bonn_epochs(z001, s001):
    delays = [sk.estimate_delay([z001, s001], method) for method in ("information", "1/e", "zero")]
    assert np.transpose(delays).tolist() == [[10, 5, 22], [9, 4, 6]]
    assert [naive.mutual_information(z001, lag) for lag in (1, 10)] == near([0.938578, 0.026668])
    fractions = [embedding_parameters.false_neighbour_fraction(z001, m, 10, 50) for m in (3, 4, 5)]
    assert fractions == near([0.361200, 0.178457, 0.171485])
    assert repr(sk.estimate_dimension(z001, 10, theiler=50)) == "5"


@may_be_undefined
@given(varying_signals(8, 120), st.sampled_from(["information", "1/e", "zero"]))
def test_the_delay_equals_the_definition(x, method):
    x = x.cumsum()
    assert_same(sk.estimate_delay(x, method), naive.delay(x, method) if np.ptp(x) else np.nan)


@pytest.mark.parametrize(("period", "noise"), [(200.3, 0.1), (40.3, 0.1), (400.1, 0.3)])
def test_the_delay_of_a_noisy_sine_is_near_a_quarter_of_its_period(period, noise):
    X = np.sin(2 * np.pi * np.arange(2000) / period)
    X = X + noise * np.random.default_rng(0).standard_normal((60, 2000))
    delays = sk.estimate_delay(X)
    assert delays == pytest.approx(period / 4, rel=0.25)


def test_the_delay_of_an_oscillation_equals_the_definition():
    X = np.sin(np.arange(200) / 6.4) + 0.1 * np.random.default_rng(0).standard_normal((6, 200))
    x = next(x for x in X if naive.first_delay(x, "information") < 7.5)
    assert sk.estimate_delay(x) == naive.delay(x, "information") > 7.5
