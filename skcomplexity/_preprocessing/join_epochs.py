"""Trials as one signal with gaps, so that a measure can pool them."""

from typing import Any

import numpy as np

from .._io.provenance import EpochRecord
from .._io.provenance_array import attach_provenance
from .._io.reading import read_epochs
from .._kernels.jit import Array
from .._utils.arrays import as_float64


def join_epochs(X: Any, groups: Any = None) -> tuple[list[Array], Array]:
    """Concatenate the epochs of each group, with a gap of one NaN between consecutive epochs.

    A measure with ``nan_policy="omit"`` then pools the trials of a condition or a subject. That
    gives multiscale entropy at scales where no single trial has a value. Spans that are
    annotated as gaps become NaN too.

    Parameters
    ----------
    X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
        Also a list of epochs of unequal length, or MNE Epochs.
    groups : array-like of shape (n_epochs,), default=None
        Each epoch's label. None is one group, labelled 0.

    Returns
    -------
    signals : list of ndarray
        For each label, a signal of shape ``(n_samples,)`` or ``(n_channels, n_samples)``.
    labels : ndarray of shape (n_groups,)
        The labels, sorted.

    See Also
    --------
    MultiscaleEntropy

    References
    ----------
    Grandy, T. H., Garrett, D. D., Schmiedek, F. and Werkle-Bergner, M. (2016). On the estimation of
    brain signal entropy from sparse neuroimaging data. Scientific Reports 6, 23073.
    doi:10.1038/srep23073

    Examples
    --------
    >>> from skcomplexity import join_epochs
    >>> signals, labels = join_epochs([[1, 2], [3, 4], [5, 6]], groups=["b", "a", "b"])
    >>> signals[1], labels.tolist()
    (array([ 1.,  2., nan,  5.,  6.]), ['a', 'b'])
    """
    batch = read_epochs(X)
    n_epochs = len(batch.epochs)
    groups = np.zeros(n_epochs, dtype=int) if groups is None else np.asarray(groups)
    if groups.shape != (n_epochs,):
        raise ValueError(
            f"groups has shape {groups.shape}, but X has {n_epochs} epochs. Pass a label for each."
        )
    labels, indices = np.unique(groups, return_inverse=True)
    provenance = batch.provenance
    parts: list[list[Array]] = [[] for _ in labels]
    for index, epoch in zip(indices, batch.with_spans_as_gaps().arrays(), strict=True):
        parts[index] += [as_float64(epoch), np.full((*epoch.shape[:-1], 1), np.nan)]
    signals = [np.concatenate(group[:-1], axis=-1) for group in parts]
    if provenance:
        _, firsts = np.unique(indices, return_index=True)
        records = [EpochRecord(None, None, provenance.records[first].tmin) for first in firsts]
        provenance = provenance._replace(records=records)
    return attach_provenance(signals, provenance or batch.hints), labels
