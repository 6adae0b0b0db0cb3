"""From recordings to a table of features, in one call."""

import os
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils import Bunch
from sklearn.utils.validation import check_is_fitted

from .._core.feature_extractor import FeatureExtractor
from .._core.result import UndefinedFeatureWarning
from .._core.signal_estimator import SignalEstimator
from .._core.traversal import Fork, find_setting, parse, walk
from .._reporting.columns import Column, columns_of, holds_measure
from .._utils.optional_imports import import_extra
from .._utils.validation import (
    check_fraction,
    check_n_jobs,
    check_option,
    check_positive,
    invalid_parameter,
)
from .._utils.warning import collecting, warn
from .._wrappers.sliding_window import SlidingWindow
from .cohort import Cohort, listed
from .layout import Layout, as_epochs, draw_sample, to_sample
from .measuring import Job, Rows, data_channels_of, first_steps, measure_recording, wanted_channels
from .sources import Header
from .windows import Windowing

_UNDEFINED = "Some values are undefined and set to NaN"


def extract_features(
    estimator: Any,
    recordings: Any,
    window: float | None = None,
    step: float | None = None,
    *,
    preprocess: Callable[[Any], Any] | None = None,
    min_coverage: float = 0.5,
    on_error: str = "raise",
    memory: Any = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Bunch:
    """Measure a study's recordings window by window, and label each row.

    It needs MNE and pandas: install ``skcomplexity[mne,pandas]``.

    Parameters
    ----------
    estimator : transformer
        A measure, a FeatureUnion, or a Pipeline that ends in one. A fitted one is used as it is.
        Otherwise one clone is fitted, on a few windows from a dozen of the recordings, so that
        their features compare. Gaps are omitted whatever its ``nan_policy``.
    recordings : path, mne.io.Raw or mne.Epochs, or a list or dict of them
        Any file that :func:`mne.io.read_raw` reads, or epochs in ``-epo.fif``. A dict's keys name
        the recordings; otherwise the path or the position does. They may differ in length, channel
        order and bad channels, but not in sampling rate.
    window : float, default=None
        A window's length in seconds. None gives one row for each recording or epoch.
    step : float, default=None
        Seconds from one window's start to the next. None is `window`: no overlap.
    preprocess : callable, default=None
        A function from a loaded copy of each Raw or Epochs to the one to measure. Use it to
        resample, to re-reference, to interpolate bad channels or to attach a hypnogram.
    min_coverage : float, default=0.5
        A row with a smaller share outside gaps stays, as NaN. So does one channel's part of it.
    on_error : {"raise", "warn"}, default="raise"
        With "warn", a recording that fails is left out, and listed in the result.
    memory : path or joblib.Memory, default=None
        Where to keep each recording's rows, so that a later run redoes only what is missing or has
        changed. It notices a change in a recording's files, in the estimator, or in the code of
        `preprocess` and its variables, but not in other files that `preprocess` opens.
    n_jobs : int, default=None
        How many recordings to work on at once; -1 is one for each core. Workers read their own
        files, so :class:`joblib.parallel_config` can spread them over a Dask cluster.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    result : sklearn.utils.Bunch
        ``features`` is a DataFrame of shape (n_rows, n_features). ``metadata`` has the same index,
        and the columns ``recording``, ``epoch``, ``time``, ``label`` and ``coverage``, followed by
        the Epochs' own metadata. ``estimator`` is the fitted one, and ``errors`` maps each
        recording that was left out to the reason.

    See Also
    --------
    describe_features, describe_methods, tidy, stats.compare_features

    Notes
    -----
    Every header is checked before the work starts. Steps ahead of the measure, such as a filter,
    run on the whole recording. BAD spans and the boundaries between runs are gaps. A bad or
    missing channel is NaN in that recording, and so are its features of several channels.

    ``time`` is the middle of the window, in seconds from the start of a Raw, or on the clock of
    Epochs. ``epoch`` is the entry of ``epochs.selection``, or 0 for a Raw. ``label`` is the event's
    name, or the annotation that covers most of the window and over half of it. ``coverage`` is the
    share of the good channels' samples that lie outside gaps.

    Examples
    --------
    >>> import mne, numpy as np
    >>> from skcomplexity import PermEnTransformer, extract_features
    >>> synthetic = np.random.RandomState(0).randn(2, 9000)
    >>> raw = mne.io.RawArray(synthetic, mne.create_info(["C3", "C4"], 100, "eeg"), verbose=False)
    >>> _ = raw.set_annotations(mne.Annotations([0, 30, 70], [30, 60, 3], ["W", "N1", "BAD"]))
    >>> result = extract_features(PermEnTransformer(), {"night": raw}, window=30)
    >>> list(result.features)
    ['C3_permen', 'C4_permen']
    >>> result.metadata
      recording  epoch  time label  coverage
    0     night      0  15.0     W       1.0
    1     night      0  45.0    N1       1.0
    2     night      0  75.0    N1       0.9
    """
    mne = import_extra("mne", "extract_features")
    pandas = import_extra("pandas", "extract_features")
    _check_estimator(estimator)
    check_positive("window", window, optional=True)
    check_positive("step", step, optional=True)
    check_fraction("min_coverage", min_coverage)
    check_option("on_error", on_error, ("raise", "warn"))
    if step is not None and window is None:
        raise invalid_parameter("step", step, "None if window is None")
    if not (preprocess is None or callable(preprocess)):
        raise invalid_parameter("preprocess", preprocess, "a function of a Raw or Epochs, or None")
    if not (memory is None or isinstance(memory, str | os.PathLike) or hasattr(memory, "cache")):
        raise invalid_parameter("memory", memory, "a folder's path, a joblib.Memory or None")
    check_n_jobs(n_jobs)
    cohort = Cohort(recordings, on_error, memory, n_jobs)
    with collecting() as collector, mne.use_log_level("error"):
        cohort.read_headers()
        fitted, job = _prepare(cohort, estimator, Windowing(window, step), min_coverage, preprocess)
        rows = cohort.run(measure_recording, (job,), "extract_features" if verbose else None)
    columns = columns_of(job.estimator)
    _report(rows, columns, cohort.errors, list(collector.messages))
    for name, one in rows.items():
        one.metadata["recording"] = [name] * len(one.values)
    values = np.vstack([one.values for one in rows.values()])
    return Bunch(
        features=pandas.DataFrame(values, columns=[one.name for one in columns], copy=False),
        metadata=pandas.concat([one.metadata for one in rows.values()], ignore_index=True),
        estimator=fitted,
        errors=cohort.errors,
    )


def _check_estimator(estimator: Any) -> None:
    steps = parse(estimator)
    if not (steps and isinstance(steps[-1], FeatureExtractor | Fork) and holds_measure(estimator)):
        allowed = "a measure, a FeatureUnion of measures, or a Pipeline that ends in one"
        raise invalid_parameter("estimator", estimator, allowed)


def _is_fitted(estimator: Any) -> bool:
    try:
        check_is_fitted(estimator)
    except NotFittedError:
        return False
    return True


def _with_settings(estimator: Any, **settings: Any) -> Any:
    """A copy in which each of our estimators that has such a parameter has it changed."""
    estimator = deepcopy(estimator)
    for part in (*walk(estimator), *walk(estimator, fitted=True)):
        if isinstance(part, SignalEstimator):
            for name in settings.keys() & vars(part):
                setattr(part, name, settings[name])
    return estimator


def _prepare(
    cohort: Cohort, estimator: Any, windowing: Windowing, min_coverage: float, preprocess: Any
) -> tuple[Any, Job]:
    """Check the recordings against each other, and fit the estimator unless it is fitted."""
    is_fitted = _is_fitted(estimator)
    is_whole = any(isinstance(part, SlidingWindow) for part in walk(estimator))

    def checked_layout(headers: dict[Any, Header]) -> Layout:
        layout = Layout.of(list(headers.values()))
        rates = [getattr(step, "sfreq_", None) for step in first_steps(estimator) if is_fitted]
        rates += [
            rate for step in first_steps(estimator) for _, rate in find_setting(step, "sfreq")
        ]
        layout = layout._replace(sfreq=float(next(filter(None, rates), layout.sfreq)))
        if is_fitted and (known := wanted_channels(estimator, [])):
            layout = layout._replace(usual_channels=frozenset(known))
        cohort.each(lambda name: layout.check(headers[name], windowing), list(headers))
        return layout

    layout = None if preprocess else checked_layout(cohort.headers)
    samples: dict[Any, Any] = {}
    while (preprocess or not is_fitted) and not samples:  # again if all of a sample fail
        arguments = preprocess, windowing, is_whole
        samples = cohort.run(draw_sample, arguments, None, to_sample(cohort.headers))
    headers = {name: sample.header for name, sample in samples.items()} or cohort.headers
    layout = layout or checked_layout(headers)
    data_channels = data_channels_of(
        [one for name, one in headers.items() if name in cohort.headers]
    )
    if not is_fitted:
        estimator = _with_settings(clone(estimator), nan_policy="omit")
        estimator.fit(as_epochs([one for name, one in samples.items() if name in cohort.headers]))
    working = _with_settings(estimator, nan_policy="omit", cache=False, verbose=False)
    return estimator, Job(working, layout, data_channels, windowing, min_coverage, preprocess)


def _report(
    rows: dict[Any, Rows], columns: list[Column], errors: dict[Any, str], messages: list[str]
) -> None:
    """One warning, which names the first recording of each kind of trouble."""
    lines = [f"{listed(errors)} See the result's errors."] if errors else []
    lines += dict.fromkeys(messages)
    is_joint = any(one.feature.channel is None or one.feature.channel2 for one in columns)
    troubles: dict[str, list[tuple[Any, str]]] = {}
    for name, one in rows.items():
        found = {}
        for why in one.causes:
            kind = "Some values are unreliable" if why.is_unreliable else _UNDEFINED
            found[kind] = f"{why.problem}. {why.remedy}."
        if one.lacking and is_joint:
            found["The features of several channels are NaN"] = (
                f"{one.lacking} are bad or missing. Interpolate bad channels in preprocess, or "
                "impute those features."
            )
        if one.messages:
            found["There are warnings"] = " ".join(one.messages)
        for kind, text in found.items():
            troubles.setdefault(kind, []).append((name, text))
    for kind, [(name, text), *others] in troubles.items():
        lines.append(f"{kind} in {1 + len(others)} of {len(rows)} recordings. In {name!r}: {text}")
    if lines:
        category = UndefinedFeatureWarning if _UNDEFINED in troubles else UserWarning
        warn(" ".join(["extract_features:", *lines]), category)
