import numpy as np
import pytest
from scipy.fft import next_fast_len
from scipy.signal import lfilter

import skcomplexity as sk
from benchmarks.null_studies import filtered_noise
from skcomplexity import SurrogateComparison
from skcomplexity._measures._end_matching import matched_ends
from tests import naive
from tests.helpers import assert_close, assert_same, eeg_like, near

X = eeg_like(2, 3, 200) + 100


@pytest.mark.parametrize("n_times", [199, 200])
def test_each_method_keeps_what_it_should(n_times):
    signals = X[..., :n_times]
    shuffled, turned, adjusted = (
        sk.surrogates(signals, m, 4, 0) for m in ("shuffle", "phase", "iaaft")
    )
    for made in (shuffled, turned, adjusted):
        assert made.shape == (4, *signals.shape)
        assert len(np.unique(np.vstack([made, [signals]])[:, 0, 0], axis=0)) == 5
    for made in (shuffled, adjusted):
        assert_same(np.sort(made), [np.sort(signals)] * 4)
    amplitudes = abs(np.fft.rfft(signals))
    assert_close(abs(np.fft.rfft(turned)), [amplitudes] * 4, atol=1e-9)
    assert_close(turned.mean(axis=-1), [signals.mean(axis=-1)] * 4)
    assert abs(abs(np.fft.rfft(adjusted)) - amplitudes).mean() < 0.1 * amplitudes[..., 1:].mean()


@pytest.mark.parametrize("seed", range(5))
def test_iaaft_equals_the_definition(seed):
    x = eeg_like(101, seed=seed)
    assert_same(sk.surrogates(x, "iaaft", 1, seed)[0], naive.iaaft(x, np.random.default_rng(seed)))


def test_bonn_reference_values(z001, s001):
    assert sk.surrogates(z001, n_surrogates=1, random_state=0)[0, :5].tolist() == [
        -63,
        -30,
        4,
        23,
        36,
    ]
    for method, expected in [("shuffle", [0.486, 0.421]), ("phase", [0.997, 0.804])]:
        ratio = SurrogateComparison(sk.LZTransformer(), method, 200, "ratio", match_ends=False)
        assert ratio.fit_transform([z001, s001]).ravel() == near(expected, 0.01)
    envelope = sk.Envelope().fit_transform([z001])
    assert sk.lempel_ziv_complexity(envelope, "a", normalize=False) == 176


def test_the_p_value_is_a_rank():
    seen = []

    def first(x):
        seen.append(x[0])
        return x[0]

    def run(**params):
        wrapper = SurrogateComparison(sk.FunctionMeasure(first), "shuffle", 19, **params)
        return wrapper.fit_transform(X[0, :1]).item()

    less = run(alternative="less")
    own, *null = seen[-20:]
    greater = (1 + np.sum(np.array(null) >= own)) / 20
    assert less == (1 + np.sum(np.array(null) <= own)) / 20
    assert run(alternative="greater") == greater
    assert run() == min(2 * min(less, greater), 1)
    assert_close(run(output="ratio"), own / np.mean(null))


def test_what_the_surrogates_keep_is_never_significant():
    continuous = X + np.random.default_rng(0).random(X.shape)
    assert_same(SurrogateComparison(sk.SpecEnTransformer(), "phase").fit_transform(continuous), 1)


def test_an_undefined_surrogate_is_named():
    wrapper = SurrogateComparison(sk.SampEnTransformer(r=0.01), "shuffle")
    with pytest.warns(sk.UndefinedFeatureWarning, match="in a surrogate, no matches"):
        assert np.isnan(wrapper.fit_transform([np.arange(60) % 30])).all()


def test_a_drawn_seed_holds_until_the_next_fit():
    wrapper = SurrogateComparison(sk.LZTransformer(), "shuffle", 5, "ratio", random_state=None)
    values = wrapper.set_params(cache=False).fit_transform(X)
    assert_same(wrapper.transform(X), values)
    assert not np.array_equal(wrapper.fit_transform(X), values)
    assert wrapper.get_feature_names_out()[0] == "ch0_lz_ratio"


@pytest.mark.parametrize("method", ["phase", "iaaft"])
def test_linear_noise_is_rejected_at_about_the_nominal_rate(method):
    noise = lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal((400, 256)))
    assert 8 <= (SurrogateComparison(method=method).fit_transform(noise) <= 0.05).sum() <= 34


def test_bonn_seizures_are_the_most_nonlinear(bonn):
    rejected = SurrogateComparison(n_jobs=2).fit_transform(bonn.data[::10, :4096]) <= 0.05
    *others, seizure = (rejected[bonn.target[::10] == label].mean() for label in "ABCDE")
    assert seizure > max(others)


def test_joint_phases_keep_the_cross_spectra():
    def cross(signals):
        spectra = np.fft.rfft(signals)
        return spectra[..., 0, :] * spectra[..., 1, :].conj()

    made = sk.surrogates(X, "joint-phase", 3, 0)
    assert_close(cross(made), [cross(X)] * 3, atol=1e-6)
    assert abs(made - X).mean() > 1


def test_linear_correlated_channels_need_joint_phases():
    pairs = [[1, 0], [1, 0.3]] @ eeg_like(30, 2, 500)
    test = SurrogateComparison(sk.MultichannelLZTransformer(), "phase", 19, alternative="less")
    with pytest.warns(UserWarning, match="Set method='joint-phase'"):
        assert (test.fit_transform(pairs) <= 0.05).mean() > 0.8
    assert (test.set_params(method="joint-phase").fit_transform(pairs) <= 0.05).mean() < 0.15


def test_matched_ends_keep_smooth_linear_signals_from_rejection():
    noise = filtered_noise(np.random.default_rng(0), 100, 500, 1000)
    test = SurrogateComparison(sk.PermEnTransformer(), "phase", 19, alternative="less")
    assert (test.fit_transform(noise) <= 0.05).mean() <= 0.1
    assert (test.set_params(match_ends=False).fit_transform(noise) <= 0.05).mean() > 0.25


@pytest.mark.parametrize("n_times", [3, 11, 101, 4097])
def test_at_most_a_tenth_is_trimmed_from_each_end(n_times):
    kept = matched_ends(eeg_like(1, n_times))
    assert max(kept.start, n_times - kept.stop) <= n_times // 10
    assert n_times < 100 or next_fast_len(kept.stop - kept.start, True) == kept.stop - kept.start


def test_settings_that_reject_too_often_draw_a_warning():
    with pytest.warns(UserWarning, match="Set alternative='less'"):
        SurrogateComparison(sk.SampEnTransformer()).fit(X)
    with pytest.warns(UserWarning, match="cannot trim"):
        SurrogateComparison(sk.SlidingWindow(sk.TimeAsymmetryTransformer(), 100)).fit(X)


@pytest.mark.parametrize("match_ends", [True, False])
def test_phase_surrogates_are_quantised_like_the_signal(match_ends):
    n_levels = sk.FunctionMeasure(lambda x: len(np.unique(x)))
    test = SurrogateComparison(n_levels, "phase", output="ratio", match_ends=match_ends)
    assert (test.fit_transform(0.1 * eeg_like(1, 3000)) > 0.8) == match_ends
