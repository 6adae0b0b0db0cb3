"""From recordings to a table of features, in one call."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._core.traversal import parse
from .._reporting.columns import feature_steps, holds_measure
from .._reporting.describe_methods import loaded_versions
from .._reporting.run_text import Run, counted_changes
from .._utils.optional_imports import import_extra
from .._utils.validation import (
    check_fraction,
    check_n_jobs,
    check_names,
    check_option,
    check_positive,
    invalid_parameter,
)
from .._utils.warning import collecting, warn
from .extraction import Extraction
from .labels import checked_labels
from .measuring import Rows
from .mne_warnings import mne_at_warning_level
from .open_files import OpenFiles
from .opening import Opener
from .sources import named_sources
from .study import Study
from .windows import Windowing


def extract_features(
    estimator: Any,
    recordings: Any,
    window: float | None = None,
    step: float | None = None,
    *,
    picks: str | Sequence[str] | None = None,
    labels: Sequence[Any] | Mapping[Any, Any] | None = None,
    reader: Callable[[Any], Any] | None = None,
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
        A measure, or a FeatureUnion or Pipeline around one. A fitted one is used as it is.
        Otherwise one clone is fitted, on a few windows from a dozen of the recordings, so that the
        features of all are comparable. Gaps are omitted whatever its ``nan_policy``.
    recordings : path, BIDSPath, mne.io.Raw or mne.Epochs, or a list or dict of them
        Any file that :func:`mne.io.read_raw` reads, or epochs in FIF or EEGLAB format. A dict's
        keys name the recordings; otherwise the path or the position does. They may differ in
        length, and in the order, spelling and quality of their channels, but not in sampling rate.
    window : float, default=None
        The length of a window in seconds. None gives one row for each recording or epoch.
    step : float, default=None
        Seconds from one window's start to the next. None is `window`, so that they do not overlap.
    picks : str or list of str, default=None
        The channels to read: a type such as "eeg", or a list of types and names. Types that the
        file does not store are inferred from the labels, names are standardised ("EEG FP1-REF"
        becomes "Fp1"), and an EDF or BDF file is read at these channels' own sampling rate. The
        data channels among them are measured, or all if none is a data channel. None measures
        every channel that MNE calls a data channel, under its label in the file.
    labels : list or dict, default=None
        The annotations that count as labels: a list of descriptions or trigger codes, or a dict
        from those to labels. One without a duration lasts until the next listed one. None takes
        every annotation that has a duration and does not mark a gap.
    reader : callable, default=None
        A function from a path to a Raw or Epochs, for another format or for a reader's options.
    preprocess : callable, default=None
        A function from a loaded copy of each Raw or Epochs to the one to measure. Use it to filter,
        resample, re-reference, interpolate bad channels, attach a hypnogram or cut trials. It must
        give the same result each time, since it runs more than once on some recordings.
    min_coverage : float, default=0.5
        A row is NaN if a smaller fraction of its samples lies outside gaps. The same holds for each
        channel within a row.
    on_error : {"raise", "warn"}, default="raise"
        With "warn", a recording that fails is left out, and listed in the result.
    memory : path or joblib.Memory, default=None
        Where to keep each recording's features, so that a later run computes only what is missing
        or has changed. `reader` and `preprocess` always run, and their output is compared. An
        estimator that holds your own code is never remembered.
    n_jobs : int, default=None
        How many recordings to work on at once; -1 is one for each core. Workers read their own
        files, so :class:`joblib.parallel_config` can spread them over a Dask cluster.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    result : sklearn.utils.Bunch
        With these attributes:

        features : DataFrame of shape (n_rows, n_features)
            A row for each window.
        metadata : DataFrame
            With the same index, the columns ``recording``, ``epoch``, ``time``, ``label`` and
            ``coverage``, followed by the metadata of any Epochs.
        recordings : DataFrame
            Indexed by recording, the ``duration`` in seconds, ``sfreq``, ``highpass``, ``lowpass``,
            ``n_channels`` and ``coverage`` of what was measured, and the ``excluded`` channels.
        quality : DataFrame
            With the same index, the ``duration``, the ``coverage``, and each feature of
            :class:`SignalQualityTransformer` after `preprocess`: its median over the channels and
            over up to eight 2-second segments. Epochs under one second give NaN. Compare it
            between groups with :func:`stats.compare_features`.
        estimator : transformer
            The fitted estimator.
        errors : dict
            The reason for each recording that was left out.

    See Also
    --------
    describe_features, describe_methods, tidy, stats.compare_features

    Notes
    -----
    Every file is opened before the work starts, and the result does not depend on the order of the
    recordings. Steps ahead of the measure, such as a filter, run on the continuous recording.
    Without such steps or `preprocess`, a file is read in parts.

    The gaps are spans annotated BAD, boundaries between runs, the pauses of an EDF+D file, and
    segments of at least 0.25 s and 16 samples in which all measured channels are constant. A bad or
    missing channel is NaN in that recording, and so are the features that need all channels.

    ``time`` is the centre of the window, in seconds from the start of a Raw, or on the time axis of
    Epochs. ``epoch`` is the entry of ``epochs.selection``, or 0 for a Raw. ``label`` is the event's
    name, or the annotation that covers most of the window and over half of it. ``coverage`` is the
    fraction of the good channels' samples that lie outside gaps.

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
    import_extra("mne", "extract_features")
    import_extra("pandas", "extract_features")
    _check_estimator(estimator)
    check_positive("window", window, optional=True)
    check_positive("step", step, optional=True)
    if step is not None and window is None:
        raise invalid_parameter("step", step, "None if window is None")
    for name, function in (("preprocess", preprocess), ("reader", reader)):
        if not (function is None or callable(function)):
            raise invalid_parameter(name, function, "a function or None")
    check_names("picks", [picks] if isinstance(picks, str) else picks, optional=True)
    check_fraction("min_coverage", min_coverage)
    check_option("on_error", on_error, ("raise", "warn"))
    if not (memory is None or isinstance(memory, str | os.PathLike) or hasattr(memory, "cache")):
        raise invalid_parameter("memory", memory, "a folder's path, a joblib.Memory or None")
    check_n_jobs(n_jobs)

    study = Study(named_sources(recordings), on_error, n_jobs)
    picks = None if picks is None else np.atleast_1d(picks).tolist()
    opener = Opener(reader, picks, preprocess, OpenFiles())
    windowing = Windowing(window, step)
    extraction = Extraction(
        estimator, study, opener, windowing, min_coverage, checked_labels(labels), memory
    )
    with mne_at_warning_level, collecting() as collector:
        rows = extraction.run("extract_features" if verbose else None)
        result = _assemble(rows, extraction)
    study.report(collector.messages)
    return result


def _check_estimator(estimator: Any) -> None:
    ends_in_predictor = len(feature_steps(estimator)) < len(parse(estimator))
    if ends_in_predictor or not holds_measure(estimator):
        allowed = "a measure, or a FeatureUnion or Pipeline around one, without a final predictor"
        raise invalid_parameter("estimator", estimator, allowed)


def _assemble(rows: dict[Any, Rows], extraction: Extraction) -> Bunch:
    """The result, from each recording's rows. Those are freed one by one, to bound the memory."""
    pandas = import_extra("pandas", "extract_features")
    for name, one in rows.items():
        one.metadata["recording"] = [name] * len(one.metadata)
    metadata = pandas.concat([one.metadata for one in rows.values()], ignore_index=True)
    if extraction.labels and metadata["label"].isna().all():
        warn(f"No row has a label, since no recording has any of {list(extraction.labels)}.")
    index = pandas.Index(list(rows), name="recording", tupleize_cols=False)
    recordings = pandas.DataFrame([one.summary for one in rows.values()], index)
    indicators = pandas.DataFrame([one.quality for one in rows.values()], index)
    quality = pandas.concat([recordings[["duration", "coverage"]], indicators], axis=1)
    recordings.attrs = _run_of(rows, extraction)._asdict()
    values = np.empty((len(metadata), len(extraction.columns)))
    first = 0
    for name in index:
        one = rows.pop(name)
        values[first : first + len(one.metadata)] = one.values
        first += len(one.metadata)
    names = [column.name for column in extraction.columns]
    return Bunch(
        features=pandas.DataFrame(values, columns=names, copy=False),
        metadata=metadata,
        recordings=recordings,
        quality=quality,
        estimator=extraction.fitted,
        errors=extraction.study.errors,
    )


def _run_of(rows: dict[Any, Rows], extraction: Extraction) -> Run:
    """The facts for `describe_methods`, in plain types, since pandas may write them as JSON."""
    window, step = (None if one is None else float(one) for one in extraction.windowing)
    headers = [one.header for one in rows.values()]
    lengths = [int(extraction.windowing.length(one.n_times, one.sfreq)) for one in headers]
    return Run(
        window,
        step,
        float(extraction.min_coverage),
        extraction.channels,
        extraction.bad_channels,
        (min(lengths), max(lengths)),
        has_epochs=not all(header.is_raw for header in headers),
        n_dropped_epochs=sum(header.n_dropped for header in headers),
        has_preprocess=extraction.opener.preprocess is not None,
        changes=counted_changes(one.changes or {} for one in rows.values()),
        versions=loaded_versions("skcomplexity", "sklearn", "mne"),
    )
