import numpy as np
import pytest
from hypothesis import given

from skcomplexity import UndefinedFeatureWarning, hjorth_parameters
from tests import naive
from tests.helpers import assert_close, tied_signals


@given(tied_signals(3).filter(lambda x: np.ptp(np.diff(x))))
def test_equals_the_definition(x):
    mobility, complexity = naive.hjorth_parameters(x)
    assert_close(hjorth_parameters(x), [mobility, complexity])
    assert_close(hjorth_parameters(x, sfreq=250), [250 * mobility, complexity])


@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_line_has_no_complexity(unit):
    with pytest.warns(UndefinedFeatureWarning, match="straight line"):
        assert_close(hjorth_parameters(np.arange(100) * unit), [0, np.nan])
