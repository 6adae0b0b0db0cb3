import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import skcomplexity as sk
from tests.helpers import assert_close, eeg_like, tied_channels


@given(tied_channels(), st.sampled_from([0.01, 0.3]))
def test_the_log_covariance_equals_the_definition(X, shrinkage):
    covariance, identity = np.cov(X), np.eye(len(X))
    shrunk = (1 - shrinkage) * covariance / covariance.diagonal().mean() + shrinkage * identity
    expected = linalg.logm(shrunk) * np.where(identity, 1, np.sqrt(2))
    assert_close(sk.log_covariance(X, shrinkage), expected[np.triu_indices(len(X))])


def test_a_singular_covariance_needs_shrinkage():
    with pytest.warns(sk.UndefinedFeatureWarning, match="singular. Raise shrinkage"):
        assert np.isnan(sk.log_covariance(eeg_like(2, 50)[[0, 1, 1]], shrinkage=0)).all()
