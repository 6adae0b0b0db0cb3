import numpy as np
import pytest

import skcomplexity as sk
from skcomplexity import BandpassFilter, FrequencyBands, KatzFDTransformer, UndefinedFeatureWarning
from tests.helpers import assert_same, eeg_like

X = eeg_like(3, 2, 500)


@pytest.mark.parametrize("measure", [sk.SampEnTransformer(), sk.LZTransformer("e")])
def test_equals_filtering_then_measuring(measure):
    edges = [(0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
    bands = [measure.fit_transform(sk.BandpassFilter(128, *e).fit_transform(X)) for e in edges]
    values = FrequencyBands(measure, 128).fit_transform(X)
    assert_same(values, np.stack(bands, axis=-1).reshape(3, -1))


def test_names_hold_the_bands():
    names = FrequencyBands(sk.MultiscaleEntropy(scales=2), 128).fit(X).get_feature_names_out()
    assert names[[1, -1]].tolist() == ["ch0_sampen_scale2_delta", "ch1_sampen_scale2_gamma"]


def test_a_band_above_nyquist_is_named():
    with pytest.raises(ValueError, match=r"'gamma'.*Nyquist frequency, 32 Hz"):
        FrequencyBands(sk.PermEnTransformer(), 64).fit(X)


def test_a_constant_is_flat_in_every_band():
    with pytest.warns(UndefinedFeatureWarning, match="5 of 5.*delta band, the signal is flat"):
        FrequencyBands(sk.KatzFDTransformer(), 128).fit_transform(np.full((1, 500), 0.1))


def test_the_order_reaches_each_filter():
    X = eeg_like(2, 300)
    bands = FrequencyBands(KatzFDTransformer(), 100, {"alpha": (8, 13)}, order=2)
    filtered = BandpassFilter(100, 8, 13, order=2).fit_transform(X)
    assert_same(bands.fit_transform(X), KatzFDTransformer().fit_transform(filtered))


def test_bands_that_go_together_keep_their_own_filters_and_causes():
    x = eeg_like(1, 400)
    bands = {"narrow": (4, 8), "wide": (4, 40)}
    together = sk.FrequencyBands(sk.KatzFDTransformer(), 100, bands).fit_transform(x)
    filtered = [sk.BandpassFilter(100, *edges).fit_transform(x)[0] for edges in bands.values()]
    assert_same(together[0], sk.katz_fd(filtered))
    with pytest.warns(sk.UndefinedFeatureWarning, match="in the wide band, no matches"):
        sk.FrequencyBands(sk.SampEnTransformer(3, 0.04), 100, bands).fit_transform(x)
