import numpy as np
import pytest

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
    with pytest.raises(ValueError, match="Ask for fewer"):
        make(10**7)
