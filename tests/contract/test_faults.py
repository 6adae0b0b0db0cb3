"""Bad signals, bad input and bad parameters each get a clear answer."""

import inspect
from itertools import product

import mne
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from sklearn.base import clone

import skcomplexity as sk
from skcomplexity import UndefinedFeatureWarning
from tests.contract.discovery import (
    COMPUTING,
    FUNCTIONS,
    JOINT,
    MEASURES,
    N_CHANNELS,
    PER_SIGNAL,
    TRANSFORMERS,
    channelwise,
    each,
    epochs,
    run,
    takes,
)
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, recorded

X = epochs()


def is_about_reliability(warning):
    return warning.category is UserWarning and "are unreliable" in str(warning.message)


def by_signal(values):
    return values.reshape(len(X) * N_CHANNELS, -1)


def spoiled(value, samples=slice(None)):
    result = np.ma.array(X, copy=True) if value is np.ma.masked else X.copy()
    result[1, 2, samples] = value
    return result


@each(channelwise(MEASURES + FUNCTIONS), "subject")
def test_a_flat_channel(subject):
    values, caught = recorded(lambda: by_signal(run(subject, spoiled(0.1))))
    zeros, _ = recorded(lambda: by_signal(run(subject, spoiled(0))))
    row = N_CHANNELS + 2
    assert_same(values, zeros)
    assert_same(np.delete(values, row, 0), np.delete(by_signal(run(subject, X)), row, 0))
    assert not np.isinf(values).any()
    n_undefined = np.isnan(values).sum()
    assert [warning.category for warning in caught] == [UndefinedFeatureWarning] * bool(n_undefined)
    for warning in caught:
        assert warning.filename.endswith("discovery.py")
        for part in (f"{n_undefined} of {values.size}", "epoch 1, channel 2", "flat", "Drop"):
            assert part in str(warning.message)


@each(MEASURES, "subject")
@pytest.mark.parametrize("n_times", [1, 2, 3, 5, 9])
def test_short_signals_give_a_number_or_nan_and_one_warning(subject, n_times):
    values, caught = recorded(lambda: run(subject, X[:, :2, :n_times]))
    caught = [warning for warning in caught if not is_about_reliability(warning)]
    assert not np.isinf(values).any()
    assert [w.category for w in caught] == [UndefinedFeatureWarning] * bool(np.isnan(values).any())
    if n_times == 1:
        assert all("are needed" in str(w.message) or "flat" in str(w.message) for w in caught)


@may_be_undefined
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@each(channelwise(MEASURES), "subject")
def test_samples_at_the_limits_of_magnitude_spare_the_rest(subject):
    row = N_CHANNELS + 2
    expected = np.delete(by_signal(run(subject, X)), row, 0)
    for size in (1e100, 5e-324):
        values = by_signal(run(subject, spoiled(np.sign(X[1, 2]) * size)))
        assert not np.isinf(values).any()
        assert_same(np.delete(values, row, 0), expected)


GAPS = [(np.nan, "NaN"), (-np.inf, "inf"), (1e101, "inf"), (np.ma.masked, "masked")]


@each(COMPUTING + FUNCTIONS, "subject")
def test_gaps_are_located(subject):
    calls = (
        [subject] if subject in FUNCTIONS else [clone(subject).fit, clone(subject).fit(X).transform]
    )
    for (value, word), call, form in product(GAPS, calls, [np.asanyarray, list]):
        with pytest.raises(ValueError, match=f"{word}.* epoch 1, channel 2, at sample 50"):
            call(form(spoiled(value, slice(50, 60))))


@each(channelwise([t for t in PER_SIGNAL if takes(t, "nan_policy")]), "subject")
def test_gaps_propagate_to_their_own_signal_alone(subject):
    expected = by_signal(run(subject, X))
    expected[N_CHANNELS + 2] = np.nan
    for value, _ in GAPS:
        assert_same(by_signal(run(subject, spoiled(value, 199), nan_policy="propagate")), expected)
    assert np.isnan(run(subject, X * np.nan, nan_policy="propagate")).all()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("value", [0.1, 1e100 * np.sign(X[1, 2]), 5e-324 * np.sign(X[1, 2])])
@each(JOINT, "subject")
def test_a_bad_channel_spares_the_other_epochs_of_a_joint_measure(subject, value):
    values, caught = recorded(lambda: run(subject, spoiled(value)))
    assert_same(values[[0, 2]], run(subject, X)[[0, 2]])
    assert not np.isinf(values).any()
    messages = [str(w.message) for w in caught if w.category is UndefinedFeatureWarning]
    assert len(messages) == np.isnan(values).any()
    if np.isscalar(value):
        assert all("epoch 1, channel 2: the signal is flat" in message for message in messages)


@each(JOINT, "subject")
def test_gaps_propagate_to_their_own_epoch_in_a_joint_measure(subject):
    expected = run(subject, X)
    expected[1] = np.nan
    for value, _ in GAPS:
        assert_same(run(subject, spoiled(value, 199), nan_policy="propagate"), expected)


def test_the_first_gap_is_named_whichever_thread_finds_one():
    many = eeg_like(400, 1000)
    many[[130, 390], 5] = np.nan
    with pytest.raises(ValueError, match="epoch 130"):
        sk.KatzFDTransformer(n_jobs=2).fit_transform(many)


def test_missing_values_in_frames_are_gaps():
    columns = {"a": [1, 2], "b": [4, None], "c": [2, 8]}
    for frame in (pd.DataFrame(columns, dtype="Int64"), pl.DataFrame(columns)):
        with pytest.raises(ValueError, match="NaN in epoch 1, channel 0, at sample 1"):
            sk.katz_fd(frame)


RAW = mne.io.RawArray(X[0], mne.create_info(N_CHANNELS, 128, "eeg"), verbose="error")
LABELLED = {"t0": [1.0, 2.0], "subject": ["1", "2"]}


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (RAW.compute_psd(n_fft=64, verbose="error"), "MNE Spectrum.*Pass the Raw"),
        (pd.DataFrame(LABELLED), "'subject' holds text.*drop it"),
        (pl.DataFrame(LABELLED), "'subject' holds text.*drop it"),
        ([["1", "2"]], "text.*Convert"),
        ("recording.edf", "text.*Convert"),
        (X + 1j, "Complex.*real"),
        (sparse.csr_array(X[0]), "Sparse.*toarray"),
        (X[:0], "empty.*at least one"),
        ([], "empty.*at least one"),
        (X[..., :0], "empty.*Drop"),
        ([X[0], X[1, :5]], r"Epoch 1 has shape \(5, 200\).*same channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_input_names_cause_and_remedy(bad, message):
    for subject in TRANSFORMERS + FUNCTIONS:
        with pytest.raises((ValueError, TypeError), match=message):
            run(subject, bad)


@each(TRANSFORMERS)
def test_estimators_explain_shapes(estimator):
    with pytest.raises(ValueError, match=r"1-D array.*X\[None\]"):
        estimator.fit(X[0, 0])
    with pytest.raises(ValueError, match="4-D array"):
        estimator.fit(X[None])
    with pytest.raises(ValueError, match=r"has 5 channels.*fitted on 12.*fit again"):
        estimator.fit(X).transform(X[:, :5])


@may_be_undefined
@each([t for t in PER_SIGNAL if t in COMPUTING] + FUNCTIONS[:1], "subject")
def test_a_transposed_array_is_pointed_out(subject):
    for transposed in (eeg_like(4, 300).T, eeg_like(1, 64, 256).swapaxes(1, 2)):
        with pytest.warns(UserWarning, match=r"looks transposed.*X\.T"):
            run(subject, transposed)


def test_many_short_epochs_are_not_taken_for_a_transposed_array():
    values, caught = recorded(lambda: sk.katz_fd(eeg_like(2000, 64)))
    assert np.isfinite(values).all()
    assert not caught


def test_a_table_of_another_width_says_how_to_pass_it():
    fitted = sk.KatzFDTransformer().fit(X[0])
    with pytest.raises(ValueError, match=r"100 features.*list\(X\)"):
        fitted.transform(X[0, :, :100])
    assert_close(fitted.transform(list(X[0, :, :100]))[:, 0], sk.katz_fd(X[0, :, :100]))


BAD_VALUES = {
    "m": [0, 2.5, True, 1000],
    "r": [-1, np.nan, np.inf],
    "delay": [0, 1.5],
    "scales": [0, 2.5, [], [1, 0], [2, 2], 10**12],
    "binarizer": ["z", 3, sk.binarizers.Quantizer],
    "high": [10_000],
    "sfreq": [0, -1],
    "kmax": [1, 10**9],
    "level": [-1, 60],
    "size": [1, 10**6],
    "order": [0, 10**4],
    "n_bins": [1, 10**12],
    "n_classes": [1, 10**6],
    "window": [0, 10**15],
    "windows": [[4], [2, 8]],
    "n_jobs": [0],
    "bands": [{}, {"alpha": 10}],
}


@each(TRANSFORMERS + FUNCTIONS, "subject")
def test_every_parameter_is_checked_in_fit(subject):
    is_function = subject in FUNCTIONS
    for name in list(inspect.signature(subject if is_function else type(subject)).parameters):
        for value in ["nonsense", *BAD_VALUES.get(name, [])] if name != "x" else []:
            params = {name: value}
            if name in ("low", "high"):
                params["sfreq"] = 128
            with pytest.raises(ValueError, match=f"{name} must be ") as caught:
                subject(X, **params) if is_function else clone(subject).set_params(**params).fit(X)
            assert repr(value) in str(caught.value)


def test_a_bad_parameter_set_after_fit_never_reaches_a_kernel():
    with pytest.raises(ValueError, match="delay must be"):
        sk.SampEnTransformer().fit(X).set_params(delay=-5).transform(X)


def test_a_signal_beyond_the_limit_is_refused_at_once():
    with pytest.raises(ValueError, match="the limit is 536870912"):
        sk.katz_fd(np.broadcast_to(np.int8(0), 2**29 + 1))
