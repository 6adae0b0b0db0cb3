"""Epochs of very unequal length draw a warning only where that biases a measure."""

import pytest
from sklearn.pipeline import make_union

import skcomplexity as sk
from benchmarks.nuisances import shifts
from benchmarks.subjects import load
from tests.helpers import eeg_like, recorded

UNEQUAL = [eeg_like(600), eeg_like(3000)]
SIZES = [16, 32, 64, 128]
CURABLE = [
    (sk.DFATransformer, {"windows": SIZES}),
    (sk.HurstTransformer, {"windows": SIZES}),
    (sk.MFDFATransformer, {"windows": SIZES}),
    (sk.SpecEnTransformer, {"window": 256}),
    (sk.ZeroCrossingsTransformer, {"normalize": True}),
]


@pytest.mark.parametrize(("kind", "remedy"), CURABLE)
def test_the_named_parameter_silences_the_warning(kind, remedy):
    [parameter] = remedy
    with pytest.warns(UserWarning, match=f"600 to 3000 samples.*give {kind.__name__}.*{parameter}"):
        kind().fit_transform(UNEQUAL)
    assert not recorded(lambda: kind(**remedy).fit_transform(UNEQUAL))[1]


@pytest.mark.parametrize(("kind", "remedy"), CURABLE)
def test_the_named_parameter_removes_the_bias_on_real_eeg(kind, remedy, recording):
    recording("subjects/eyes.npz")
    X = sk.BandpassFilter(256, 1, 40).fit_transform(load("eyes").X[::2, 3])[:, 256:6656]

    def bias(measure):
        fifths = measure.fit_transform(X.reshape(-1, 1280)).reshape(len(X), 5, -1).mean(axis=1)
        return abs(shifts(measure.fit_transform(X), fifths)).mean()

    assert bias(kind(**remedy)) < 0.3 < bias(kind())


@pytest.mark.parametrize(
    "call",
    [
        lambda: sk.wavelet_packet_complexity(UNEQUAL),
        lambda: sk.WaveletPacketComplexity().fit(UNEQUAL[:1] * 2 + UNEQUAL).transform(UNEQUAL),
        lambda: sk.MultiscaleEntropy(
            make_union(sk.DFATransformer(), sk.WaveletPacketComplexity()), 2
        ).fit_transform(UNEQUAL),
    ],
)
def test_without_such_a_parameter_the_remedy_is_cropping(call):
    _, [warning] = recorded(call)
    assert str(warning.message).endswith("Crop the epochs to one length.")


@pytest.mark.parametrize(
    "call",
    [
        lambda: sk.DFATransformer().fit_transform([eeg_like(600), eeg_like(1100)]),
        lambda: sk.sample_entropy(UNEQUAL),
        lambda: sk.SlidingWindow(sk.DFATransformer(), 300).fit_transform(UNEQUAL),
    ],
)
def test_no_other_call_warns_of_lengths(call):
    assert not [one for one in recorded(call)[1] if "on the length" in str(one.message)]
