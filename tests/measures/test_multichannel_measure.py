import numpy as np
import pytest

import skcomplexity as sk
from tests.contract.discovery import PAIRED, each, run
from tests.helpers import assert_same, eeg_like


@each(PAIRED)
def test_names_and_matrices_agree(estimator):
    channels = ["Fz", "Cz", "Pz"]
    values = estimator.set_params(ch_names=channels).fit_transform(eeg_like(2, 3, 200))
    matrices = estimator.as_matrix(values)
    for name, column in zip(estimator.get_feature_names_out(), values.T, strict=True):
        first, second = map(channels.index, name.split("_")[:2])
        assert_same(matrices[:, first, second], column)
    assert np.isfinite(matrices[:, 2, 0]).all()
    assert_same(estimator.as_matrix(values[0]), matrices[0])
    with pytest.raises(ValueError, match="last axis must hold"):
        estimator.as_matrix(values[:, 1:])


@each(PAIRED)
def test_a_flat_channel_spoils_only_its_own_pairs(estimator):
    X = eeg_like(1, 4, 200)
    X[0, 2] = 7
    with pytest.warns(sk.UndefinedFeatureWarning, match="epoch 0, channel 2: the signal is flat"):
        [values] = estimator.fit_transform(X)
    assert np.isnan(values).tolist() == [
        "ch2" in name for name in estimator.get_feature_names_out()
    ]


@each(PAIRED)
def test_the_limit_on_channels(estimator):
    assert run(estimator, eeg_like(1, 306, 160)).shape[1] >= 306 * 305 / 2
    for measure in (estimator, sk.SlidingWindow(estimator, 100)):
        with pytest.raises(
            ValueError, match=r"513 channels.*limit.* 512 channels, or 130816 pairs"
        ):
            measure.fit(np.broadcast_to(0.0, (10**6, 513, 10**4)))
