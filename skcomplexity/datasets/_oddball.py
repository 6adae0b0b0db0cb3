"""A synthetic visual oddball experiment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft
from sklearn.utils import Bunch

from .._kernels.jit import Array
from .._utils.validation import check_integer, check_positive, invalid_parameter, is_sequence
from ._synthetic import check_size, colored_noise

_SFREQ = 256.0
_TIMES = (np.arange(256) - 51) / _SFREQ  # -0.2 to 0.8 s, with a sample at exactly 0
_P3_MICROVOLTS = {"target": 14.0, "non-target": 3.0, "novel": 9.0}
_EFFECT_FRACTION = {"control": 0.0, "high-risk": 0.7, "alcoholic": 1.0}
_N_PATCHES = 12


def _directions(polar: Any, azimuth: Any) -> Array:
    """Unit vectors from angles in degrees: polar from the vertex, azimuth from the right ear."""
    polar = np.radians(polar)
    azimuth = np.radians(azimuth)
    return np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
    )


def _electrode_directions() -> Array:
    """61 sites: the vertex, and rings of 6, 12, 18 and 24 down to the equator."""
    sites = [(22.5 * ring, 90 + 60 * i / ring) for ring in range(1, 5) for i in range(6 * ring)]
    return _directions(*np.transpose([(0, 0), *sites]))


def _patch(electrodes: Array, centers: Array, width: float) -> Array:
    """The potential at each electrode of a bell-shaped scalp distribution around each centre."""
    return np.exp((electrodes @ centers.T - 1) / width**2)


def _gaussian_peak(peak: float, width: float) -> Array:
    """The time course of an ERP component, from its latency and SD in seconds."""
    return np.exp(-(((_TIMES - peak) / width) ** 2) / 2)


def _responses(rng: np.random.Generator, electrodes: Array, scatter: float) -> dict[str, Array]:
    """One subject's evoked response to each condition, in microvolts.

    ``scatter`` weights the small random patches that are added to the P3's smooth topography.
    """
    parietal = _directions(rng.normal(30, 3), rng.normal(270, 6))
    patches = _directions(rng.uniform(0, 70, _N_PATCHES), rng.uniform(0, 360, _N_PATCHES))
    mosaic = _patch(electrodes, patches, 0.2) @ rng.choice([-1, 1], _N_PATCHES)
    topography = _patch(electrodes, parietal, 0.45) + scatter * rng.lognormal(0, 0.25) * mosaic
    p3 = np.outer(topography, _gaussian_peak(rng.normal(0.45, 0.02), 0.11)) * rng.lognormal(0, 0.15)
    n1 = np.outer(_patch(electrodes, _directions(75, 270), 0.5), -4 * _gaussian_peak(0.17, 0.025))
    return {condition: n1 + size * p3 for condition, size in _P3_MICROVOLTS.items()}


def _background(rng: np.random.Generator, electrodes: Array, n_trials: int) -> Array:
    """Ongoing EEG in microvolts: 1/f noise that is correlated between nearby electrodes."""
    spectrum = (1 + fft.rfftfreq(len(_TIMES), 1 / _SFREQ)) ** -0.7
    mixing = _patch(electrodes, electrodes, 0.5) + 0.05 * np.eye(len(electrodes))
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    return 6 * mixing @ colored_noise(rng, (n_trials, len(electrodes), len(_TIMES)), spectrum)


def make_oddball(
    n_subjects: int = 15,
    n_trials: Sequence[int] = (12, 24, 12),
    *,
    effect: float = 1.0,
    artifact_rate: float = 0.1,
    random_state: Any = None,
) -> Bunch:
    """Simulate single trials of a visual oddball experiment, laid out as in Jones et al. (2002).

    Three groups (control, high-risk, alcoholic) have three conditions (target, non-target, novel),
    with 61 electrodes, at 256 Hz from -0.2 to 0.8 s. A trial is 1/f noise, an N1 and a P3, and
    sometimes a blink. The data is synthetic, and says nothing about real subjects.

    Parameters
    ----------
    n_subjects : int, default=15
        Subjects in each group.
    n_trials : three ints, default=(12, 24, 12)
        Each subject's target, non-target and novel trials.
    effect : float, default=1.0
        The planted effect: how much the alcoholic group's P3 breaks up into small patches, which
        makes its maps more complex. The high-risk group gets 70% of it. At 0 the groups are alike.
    artifact_rate : float, default=0.1
        The probability that a trial contains a blink, which exceeds 75 microvolts.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    experiment : sklearn.utils.Bunch
        ``data`` of shape (3 * n_subjects, sum(n_trials), 61, 256), float32, in volts; ``groups``,
        one label per subject; ``conditions``, one label per trial; ``artifacts``, which marks
        the blinks; ``ch_names``; ``positions`` of shape (61, 3), in metres; ``times`` in
        seconds; ``sfreq``; and ``DESCR``.

    See Also
    --------
    fetch_erp_core, make_resting_study

    Examples
    --------
    >>> from skcomplexity.datasets import make_oddball
    >>> experiment = make_oddball(n_subjects=1, n_trials=(2, 4, 2), random_state=0)
    >>> experiment.data.shape, experiment.groups.tolist()
    ((3, 8, 61, 256), ['control', 'high-risk', 'alcoholic'])
    """
    check_integer("n_subjects", n_subjects)
    if not (is_sequence(n_trials) and len(n_trials) == 3):
        raise invalid_parameter(
            "n_trials", n_trials, "three integers: target, non-target and novel trials"
        )
    for count in n_trials:
        check_integer("n_trials", count)
    check_positive("effect", effect, or_zero=True)
    check_positive("artifact_rate", artifact_rate, or_zero=True, below=1)
    rng = np.random.default_rng(random_state)
    electrodes = _electrode_directions()
    trial_shape = (len(electrodes), len(_TIMES))
    check_size(subjects=3 * n_subjects, trials=sum(n_trials), samples=int(np.prod(trial_shape)))

    groups = np.repeat(list(_EFFECT_FRACTION), n_subjects)
    conditions = rng.permutation(np.repeat(list(_P3_MICROVOLTS), n_trials))
    artifacts = rng.random((len(groups), len(conditions))) < artifact_rate
    blink = 180 * _patch(electrodes, _directions(100, 90), 0.5)
    data = np.empty((*artifacts.shape, *trial_shape), dtype=np.float32)
    for subject, group in enumerate(groups):
        responses = _responses(rng, electrodes, 0.03 + 0.3 * effect * _EFFECT_FRACTION[group])
        trials = _background(rng, electrodes, len(conditions))
        trials += [responses[condition] for condition in conditions]
        for trial in np.flatnonzero(artifacts[subject]):
            trials[trial] += np.outer(blink, _gaussian_peak(rng.uniform(0.1, 0.7), 0.04))
        data[subject] = trials * 1e-6
    return Bunch(
        data=data,
        groups=groups,
        conditions=conditions,
        artifacts=artifacts,
        ch_names=[f"E{number}" for number in range(1, len(electrodes) + 1)],
        positions=0.095 * electrodes,
        times=_TIMES.copy(),
        sfreq=_SFREQ,
        DESCR=f"A synthetic visual oddball experiment, with a planted effect of size {effect:g}.",
    )
