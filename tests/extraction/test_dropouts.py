"""A flat segment in one channel is measured, and draws a warning whose remedies work."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from skcomplexity._extraction import measuring
from skcomplexity._extraction.padding import flat_segments
from tests.contract.discovery import SFREQ
from tests.extraction.synthetic import KATZ, make_raw, silently, with_warning
from tests.helpers import assert_close


def with_dropout():
    raw = make_raw()
    raw[1, 11 * SFREQ : 13 * SFREQ] = 0
    return raw


def filtered(raw):
    return raw.filter(2, 30)


def as_epochs(raw):
    return mne.make_fixed_length_epochs(raw, 5, preload=True, verbose="error")


def annotated(raw):
    flat, _ = mne.preprocessing.annotate_amplitude(raw, flat=0, bad_percent=100, min_duration=0.1)
    return raw.set_annotations(raw.annotations + flat)


def marked_bad(raw):
    raw.info["bads"] = ["Cz"]
    return raw


@pytest.mark.parametrize(
    ("preprocess", "channel", "place"),
    [
        (None, "Cz", "10-15 s"),
        (filtered, "Cz", "10-15 s"),
        (lambda raw: filtered(raw).resample(64).set_eeg_reference(), "Cz", "10-15 s"),
        (lambda raw: filtered(raw).crop(5), "Cz", "5-10 s"),
        (lambda raw: filtered(raw).rename_channels({"Cz": "C3"}), "C3", "10-15 s"),
        (lambda raw: as_epochs(filtered(raw)), "Cz", "0-5 s of epoch 2"),
        # After this step the dropout's place is unknown.
        (lambda raw: mne.concatenate_raws([filtered(raw).copy(), raw]), "Cz", "0-5 s"),
    ],
)
def test_it_is_named_whatever_preprocess_does(preprocess, channel, place):
    _, warning = with_warning(KATZ, with_dropout(), 5, preprocess=preprocess)
    assert f"The channels ['{channel}'] are flat" in warning
    assert f"(first in the window at {place})" in warning
    assert "rearranged" not in warning


@pytest.mark.parametrize("preprocess", [None, filtered])
def test_it_is_found_in_epochs(preprocess):
    epochs = as_epochs(with_dropout())
    _, warning = with_warning(KATZ, epochs, preprocess=preprocess)
    assert "['Cz'] are flat" in warning
    assert "of epoch 2" in warning
    silently(KATZ, epochs, preprocess=lambda epochs: filtered(epochs).drop([2]))


@pytest.mark.parametrize(
    "options",
    [
        {"picks": ["Fz", "Pz"], "preprocess": filtered},
        {"preprocess": lambda raw: filtered(marked_bad(raw))},
        {"preprocess": lambda raw: filtered(annotated(raw))},
        {"preprocess": lambda raw: filtered(annotated(raw)).resample(64)},
        {"preprocess": lambda raw: filtered(raw).crop(0, 10)},
    ],
)
def test_each_remedy_ends_the_warning(options):
    silently(KATZ, with_dropout(), 5, **options)


def test_annotating_it_restores_the_value():
    def third_window(raw, **options):
        return with_warning(sk.SampEnTransformer(), raw, 5, **options)[0].features["Cz_sampen"][2]

    assert third_window(with_dropout()) < third_window(make_raw()) / 2
    masked = make_raw()
    masked[:, 11 * SFREQ : 13 * SFREQ] = np.nan
    assert_close(
        third_window(with_dropout(), preprocess=annotated), third_window(masked), rtol=0.03
    )


@pytest.mark.parametrize("preprocess", [None, filtered])
def test_a_recording_that_is_read_in_parts_warns_once(preprocess, monkeypatch):
    monkeypatch.setattr(measuring, "SAMPLES_AT_ONCE", 3 * 5 * SFREQ)
    raw = with_dropout()
    raw[0, 16 * SFREQ : 17 * SFREQ] = 0
    _, warning = with_warning(KATZ, raw, 5, preprocess=preprocess)
    assert warning.count("are flat") == 1
    assert "['Cz', 'Fz'] are flat" in warning
    assert "at 10-15 s" in warning


@given(st.lists(st.integers(1, 24), min_size=1, max_size=8), st.integers(2, 20))
def test_the_probes_miss_no_flat_segment(lengths, shortest):
    signal = np.arange(len(lengths), dtype=float).repeat(lengths)
    stops = np.cumsum(lengths).tolist()
    expected = [[stop - n, stop] for n, stop in zip(lengths, stops, strict=True) if n >= shortest]
    assert flat_segments(signal[np.newaxis], shortest).tolist() == expected
