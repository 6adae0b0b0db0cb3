"""`describe_methods`: a paper's methods paragraph, from an estimator or a whole run."""

import re
import sys
from collections.abc import Mapping
from typing import Any

from .._core.signal_transformer import ArrayTransformer
from .._core.traversal import Fork, fold, parse, walk
from .columns import holds_measure
from .estimator_text import Lengths, Writer, listed
from .run_text import Run, data_sentences, exclusion_sentences, has_gaps, span
from .terms import INTERPOLATING

_PACKAGES = {"skcomplexity": "skcomplexity", "sklearn": "scikit-learn", "mne": "MNE-Python"}


def describe_methods(estimator: Any) -> str:
    """Write the methods paragraph for a paper, with its references.

    Parameters
    ----------
    estimator : estimator or sklearn.utils.Bunch
        The result of :func:`extract_features`, for a paragraph on the whole run. Or a measure, or a
        union, pipeline or search around one. If it is fitted, the text gives what it has learnt,
        and the defaults that follow the length as they are for the signals of `fit`.

    Returns
    -------
    text : str
        One paragraph, and then the references. It names each step and measure with all parameters
        that decide its values, defaults included, and the versions of the libraries.

    See Also
    --------
    describe_features, extract_features

    Notes
    -----
    For a run, it also gives the recordings, channels, sampling rate and windows, how much data was
    excluded, and how gaps were handled if there were any. Of `preprocess`, it knows only what MNE
    records: the new sampling rate, the passband, and that the reference was changed. Add the rest
    yourself, such as a notch filter, the reference electrodes, ICA and the rejection of epochs.

    Examples
    --------
    >>> from skcomplexity import KatzFDTransformer, describe_methods
    >>> paragraph, heading, reference = describe_methods(KatzFDTransformer()).split("\\n\\n")
    >>> paragraph.split(". ")[0]
    "We computed Katz's fractal dimension (planar=False; Katz, 1988)"
    >>> reference[:57]
    'Katz, M. J. (1988). Fractals and the analysis of waveform'
    """
    is_result = isinstance(estimator, Mapping) and "estimator" in estimator
    writer = Writer(uses_fit_lengths=not is_result)
    sentences = (_of_result if is_result else _of_estimator)(estimator, writer)
    references = ["References", *sorted(writer.references)] if writer.references else []
    return "\n\n".join([" ".join(sentences), *references])


def loaded_versions(*modules: str) -> dict[str, str]:
    """The versions of these imported modules, by the names under which they are cited."""
    return {_PACKAGES[name]: sys.modules[name].__version__ for name in modules}


def _of_result(result: Any, writer: Writer) -> list[str]:
    facts = getattr(result.get("recordings"), "attrs", {})
    if not facts.keys() >= set(Run._fields):
        raise ValueError(
            "This result does not record how it was computed. Pass it as extract_features of this "
            "version has returned it, or pass result.estimator to describe only the measures."
        )
    run = Run(*(facts[name] for name in Run._fields))
    sentences = data_sentences(result, run)
    sentences += _computation(result.estimator, writer, run.lengths)
    sentences += exclusion_sentences(result, run)
    if has_gaps(result):
        sentences.append(_gap_handling(result.estimator, "the gaps"))
    if n_missing := int(result.features.isna().to_numpy().sum()):
        sentences.append(f"In all, {n_missing:,} of {result.features.size:,} values were missing.")
    return [*sentences, _software(run.versions)]


def _of_estimator(estimator: Any, writer: Writer) -> list[str]:
    if not holds_measure(estimator):
        raise ValueError(
            f"{type(estimator).__name__} holds no measure, so there is none to describe."
        )
    parts = list(walk(estimator, fitted=True))
    sentences = []
    if rate := next(filter(None, (getattr(part, "sfreq_", None) for part in parts)), None):
        sentences.append(f"The signals were sampled at {rate:g} Hz.")
    if lengths := next(filter(None, (getattr(part, "lengths_", None) for part in parts)), None):
        sentences.append(f"The signals had a length of {span(lengths, ',')} samples.")
    sentences += _computation(estimator, writer, None)
    # An estimator does not know whether the data that it has transformed had gaps.
    if any(getattr(part, "nan_policy", None) == "omit" for part in parts):
        gaps = "any gaps (missing samples and segments annotated as bad)"
        sentences.append(_gap_handling(estimator, gaps))
    return [*sentences, _software(loaded_versions("skcomplexity", "sklearn"))]


def _computation(estimator: Any, writer: Writer, lengths: Lengths) -> list[str]:
    """A sentence for each step of the pipeline."""
    steps = parse(estimator)
    sentences: list[str] = []
    for step, phrase in zip(steps, writer.phrases(steps, lengths), strict=True):
        verb = "computed" if isinstance(step, Fork) or holds_measure(step) else "applied"
        sentences.append(f"We {'then ' * bool(sentences)}{verb} {phrase}.")
    if re.search(r"[( ](delay|lag|windows?|theiler)=[\d({]", " ".join(sentences)):
        sentences.append("Unless a unit is given, delays, lags and window sizes are in samples.")
    if chosen := getattr(estimator, "best_params_", None):
        sentences.append(f"A search by cross-validation chose {listed(sorted(chosen))}.")
    return sentences


def _gap_handling(estimator: Any, gaps: str) -> str:
    text = f"Measures were estimated from the samples outside {gaps}"
    if not _interpolates(estimator):
        return f"{text}."
    return f"{text}; filters and transforms used an autoregressive interpolation across the gaps."


def _interpolates(estimator: Any) -> bool:
    """Whether any step fills the gaps. `extract_features` does so for a third-party filter."""

    def visit(step: Any, state: str) -> str:
        if state != "signals" or isinstance(step, ArrayTransformer):
            return state
        return "features" if holds_measure(step) else "third-party signals"

    def merge(fork: Fork, state: str, ends: dict[str, str]) -> str:
        return "third-party signals" if "third-party signals" in ends.values() else "features"

    return fold(parse(estimator), "signals", visit, merge) == "third-party signals" or any(
        type(part).__name__ in INTERPOLATING or getattr(part, "method_", None) == "lowpass"
        for part in walk(estimator, fitted=True)
    )


def _software(versions: dict[str, str]) -> str:
    return f"We used {listed([f'{name} {version}' for name, version in versions.items()])}."
