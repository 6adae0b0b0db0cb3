import numpy as np
import pytest

import skcomplexity as sk
from skcomplexity import datasets
from tests.helpers import assert_same


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: datasets.make_eeg_states(2, 100, random_state=seed)[0],
        lambda seed: datasets.make_checkerboard(snr=2, random_state=seed),
        lambda seed: datasets.make_deteriorating_sinusoid(random_state=seed),
        lambda seed: datasets.make_oddball(1, (1, 1, 1), random_state=seed).data,
    ],
)
def test_seeded(make):
    assert_same(make(0), make(0))
    assert not np.array_equal(make(0), make(1))


def test_snr_is_the_magnitude_over_the_mean_absolute_noise():
    noise = datasets.make_checkerboard(snr=4, random_state=0) - datasets.make_checkerboard()
    assert np.abs(noise).mean() == pytest.approx(1 / 4, rel=0.03)


def test_blinks_are_what_exceeds_75_microvolts():
    experiment = datasets.make_oddball(2, artifact_rate=0.2, random_state=0)
    assert experiment.artifacts.any()
    assert_same(np.abs(experiment.data).max(axis=(2, 3)) > 75e-6, experiment.artifacts)


@pytest.mark.parametrize("make", [datasets.make_eeg_states, datasets.make_oddball])
def test_absurd_sizes_are_refused_at_once(make):
    with pytest.raises(ValueError, match="Reduce these sizes"):
        make(10**7)


def test_closed_eyes_raise_alpha_at_the_back_only():
    study = sk.datasets.make_resting_study(random_state=0)
    alpha = sk.band_power(study.data, study.sfreq, {"alpha": (8, 13)})[..., 0]
    rise = alpha[study.target == "closed"].mean(axis=0) - alpha[study.target == "open"].mean(axis=0)
    assert rise[study.ch_names.index("O1")] > 0.3 > 3 * abs(rise[study.ch_names.index("Fp1")])
