import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skcomplexity as sk
from tests.contract.discovery import (
    FUNCTIONS,
    MEASURES,
    SFREQ,
    TRANSFORMERS,
    channelwise,
    each,
    run,
    takes,
)
from tests.helpers import assert_same, eeg_like

GOOD = [f"E{i}" for i in range(12)]
DATA = eeg_like(6, 15, 200) * 1e-6
ARRAY = DATA[:, 2:14]


def make_info(sfreq=SFREQ):
    types = ["eog", *["eeg"] * 13, "stim"]
    info = mne.create_info(["EOG", "broken", *GOOD, "STI"], sfreq, types)
    info["bads"] = ["broken"]
    return info


def make_epochs(sfreq=SFREQ):
    return mne.EpochsArray(DATA.copy(), make_info(sfreq), verbose="error")


@each(TRANSFORMERS + FUNCTIONS, "subject")
def test_epochs_and_lists_of_them_give_what_the_array_gives(subject):
    epochs, expected = make_epochs(), run(subject, ARRAY)
    assert_same(run(subject, epochs), expected)
    assert_same(run(subject, [epochs[i] for i in range(6)]), expected)
    assert_same(epochs.get_data(), DATA)


@each(channelwise(MEASURES))
def test_feature_names_hold_the_channel_names(estimator):
    names = estimator.fit(make_epochs()).get_feature_names_out()
    assert list(dict.fromkeys(name.partition("_")[0] for name in names)) == GOOD
    assert_same(estimator.transform(ARRAY), run(estimator, ARRAY))


@each([t for t in TRANSFORMERS if takes(t, "sfreq")])
def test_a_contradicting_rate_is_an_error(estimator):
    estimator.set_params(sfreq=SFREQ)
    nested = sk.SlidingWindow(make_pipeline(estimator), 100)
    for call in (clone(estimator).fit, clone(estimator).fit(ARRAY).transform, nested.fit):
        with pytest.raises(ValueError, match=r"sfreq=128 contradicts.*250 Hz"):
            call(make_epochs(250))


def test_cross_validation_behind_a_filter():
    steps = sk.BandpassFilter(SFREQ, 1, 40), sk.LZTransformer(), sk.NearestPrototypeClassifier()
    pipeline, y = make_pipeline(*steps), np.arange(6) % 2
    results = [
        cross_val_predict(pipeline, X, y, cv=3, method="predict_proba")
        for X in (make_epochs(), ARRAY)
    ]
    assert_same(*results)
    assert pipeline[:2].fit(make_epochs()).get_feature_names_out()[0] == "E0_lz"


@pytest.mark.parametrize("first", [sk.BandpassFilter(SFREQ, 1, 40), sk.binarizers.Quantizer()])
@pytest.mark.parametrize("unequal", [False, True])
def test_names_and_rate_pass_through_a_step_that_gives_signals(first, unequal):
    X = [make_epochs(), make_epochs().crop(0, 1)] if unequal else make_epochs()
    pipeline = make_pipeline(clone(first), sk.LZTransformer(), StandardScaler())
    table = pipeline.set_output(transform="pandas").fit_transform(X)
    assert list(table) == list(pipeline.get_feature_names_out()) == [f"{c}_lz" for c in GOOD]
    with pytest.raises(ValueError, match=r"sfreq=100 contradicts.*128 Hz"):
        make_pipeline(clone(first), sk.SpecEnTransformer(100)).fit(X)


def test_what_is_made_from_filtered_epochs_has_no_names_or_rate():
    filtered = sk.BandpassFilter(SFREQ, 1, 40).fit_transform(make_epochs())
    resampled_and_reordered = filtered[:, ::-1, ::2]
    measure = sk.SpecEnTransformer(SFREQ / 2).fit(resampled_and_reordered)
    assert measure.get_feature_names_out()[0] == "ch0_specen"
    assert type(filtered.std()) is np.float64
    assert type(filtered**2) is type(filtered > 0) is np.ndarray


def test_epochs_that_are_not_loaded_and_averages():
    raw = mne.io.RawArray(np.hstack(list(DATA)), make_info(), verbose="error")
    lazy = mne.make_fixed_length_epochs(raw, 200 / SFREQ, verbose="error")
    assert_same(sk.katz_fd(lazy), sk.katz_fd(ARRAY))
    assert not lazy.preload
    average = make_epochs().average()
    assert_same(sk.katz_fd([average]), sk.katz_fd(average.data[None, 1:]))


def test_other_channels_at_transform():
    fitted, other = sk.KatzFDTransformer().fit(make_epochs()), make_epochs()
    other.info["bads"] = ["E3"]
    with pytest.raises(ValueError, match=r"has the channels \['broken'.*same order"):
        fitted.transform(other)
    with pytest.raises(ValueError, match="Item 1 has other channels"):
        fitted.transform([make_epochs(), other])


def test_messages_name_the_channel():
    epochs = make_epochs()
    epochs.get_data(copy=False)[4, 5] = 0
    with pytest.warns(sk.UndefinedFeatureWarning, match=r"epoch 4, channel 3 \(E3\)"):
        sk.KatzFDTransformer().fit_transform(epochs)
