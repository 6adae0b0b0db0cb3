"""What `fit` records about its input (channels, sampling rate, filter), and checks later."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted, validate_data

from .._io.batch import Batch
from .._io.provenance import in_hertz, same_passband, same_rate
from .._io.reading import is_column, is_frame
from .._utils.warning import warn

#: The fitted attributes of an estimator that has seen blocks only, as within a wrapper.
NO_LAYOUT = {
    **dict.fromkeys(["n_channels_", "ch_names_", "sfreq_", "tmin_", "passband_"]),
    "column_in_": False,
}


def remember_layout(estimator: Any, X: Any, batch: Batch) -> None:
    """Set the fitted attributes that describe the input."""
    estimator.column_in_ = is_column(X)
    if is_frame(X) and not estimator.column_in_:
        validate_data(estimator, X, skip_check_array=True)
    elif batch.n_channels or len(batch.shapes) == 1:
        estimator.n_features_in_ = len(batch.epochs[0])
    estimator.n_channels_ = batch.n_channels
    estimator.ch_names_ = batch.ch_names
    estimator.sfreq_ = batch.sfreq
    estimator.tmin_ = batch.tmin
    estimator.passband_ = batch.passband


def check_layout(estimator: Any, X: Any, batch: Batch) -> None:
    """Raise if X has other channels than in `fit`, or as a 2-D table has another width."""
    name = type(estimator).__name__
    fitted_names = estimator.ch_names_
    remedy = "Start the pipeline with PickChannels(), or pass" if batch.sfreq else "Pass"
    if (batch.n_channels or 1) != (estimator.n_channels_ or 1):
        raise ValueError(
            f"X has {batch.n_channels or 1} channels, but {name} was fitted on "
            f"{estimator.n_channels_ or 1}. {remedy} the same channels, with time last, or fit "
            "again."
        )
    if batch.ch_names and fitted_names and batch.ch_names != fitted_names:
        raise ValueError(
            f"X has the channels {batch.ch_names}, but {name} was fitted on {fitted_names}. "
            f"{remedy} the same channels in the same order, or fit again."
        )
    batch.ch_names = fitted_names or batch.ch_names
    check_rate(estimator, batch)
    # scikit-learn holds tables to the columns seen in fit. Lists are free to differ.
    if batch.n_channels or estimator.n_channels_ or batch.is_list or batch.signal_ndim > 1:
        return
    has_names = is_frame(X) or hasattr(estimator, "feature_names_in_")
    if not has_names and len(batch.epochs[0]) == getattr(estimator, "n_features_in_", None):
        return  # validate_data would agree, but takes as long as a cheap measure
    try:
        validate_data(
            estimator, X if is_frame(X) else batch.epochs, reset=False, skip_check_array=True
        )
    except ValueError as error:
        error.args = (f"{error} For epochs of another length, pass list(X) or fit again.",)
        raise


def check_rate(estimator: Any, batch: Batch) -> None:
    """Warn if X was sampled or filtered differently from the training data."""
    name = type(estimator).__name__

    def filtered(passband: Any) -> Any:
        """The band after the estimator's own filter, if any, which may remove the difference."""
        own = estimator._passband_out(passband) if hasattr(estimator, "_passband_out") else None
        return own or passband

    if batch.sfreq and estimator.sfreq_ and not same_rate(estimator.sfreq_, batch.sfreq):
        warn(
            f"X is sampled at {batch.sfreq:g} Hz, but {name} was fitted at "
            f"{estimator.sfreq_:g} Hz, and features are not comparable across rates. Call "
            f"X.resample({estimator.sfreq_:g}) first, or fit again."
        )
    elif (
        batch.passband
        and estimator.passband_
        and not same_passband(*map(filtered, (batch.passband, estimator.passband_)))
    ):
        warn(
            f"X is filtered to {in_hertz(batch.passband)}, but {name} was fitted on "
            f"{in_hertz(estimator.passband_)}, which changes most measures. Filter both to "
            "their common band, and fit again."
        )


def checked_input_features(estimator: Any, input_features: Any) -> Any:
    """Validate the argument of `get_feature_names_out`. None if it names no channels."""
    check_is_fitted(estimator)
    if input_features is None or (estimator.column_in_ and len(input_features) == 1):
        return None  # a ColumnTransformer names the column that held the epochs
    known = getattr(estimator, "feature_names_in_", None)
    if known is not None and not np.array_equal(known, input_features):
        raise ValueError("input_features is not equal to feature_names_in_")
    expected = getattr(estimator, "n_features_in_", len(input_features))
    if len(input_features) != expected:
        raise ValueError(
            f"input_features should have length equal to number of features ({expected}), "
            f"got {len(input_features)}"
        )
    return input_features


def channel_names(estimator: Any, input_features: Any = None) -> list[str] | None:
    """Names for the fitted channels; None for a single channel that has no name or axis."""
    input_features = checked_input_features(estimator, input_features)
    if estimator.ch_names_ or not estimator.n_channels_:
        return estimator.ch_names_
    if input_features is not None:
        return [str(name) for name in input_features]
    prefix = "ch" if estimator._signal_ndim == 1 else "slice"
    return [f"{prefix}{index}" for index in range(estimator.n_channels_)]
