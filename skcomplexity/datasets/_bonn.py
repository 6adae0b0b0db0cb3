"""The Bonn epilepsy recordings."""

from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._kernels.jit import Array
from .._utils.validation import check_flags, invalid_parameter
from ._bonn_files import N_EPOCHS, SETS, read_epochs
from ._download import PathLike, RemoteFile, data_folder, fetch

SFREQ = 173.61
_TERMS = """\
Bonn EEG data: Andrzejak, Lehnertz, Mormann, Rieke, David and Elger (2001), Phys. Rev. E 64, 061907;
doi:10.34810/data490. Please cite them. The record states both CC BY 4.0 and that the data is for
research and education only, with no commercial or military use."""
_DESCRIPTION = f"""\
500 single-channel EEG epochs of 4,097 samples at {SFREQ} Hz, from ten subjects, unfiltered.
A: healthy, eyes open. B: healthy, eyes closed. C: between seizures, opposite hippocampus.
D: between seizures, epileptogenic zone. E: seizure.

{_TERMS}"""
_PUBLISHER = "https://repositori.upf.edu/server/api/core/bitstreams/{}/content"
# The mirror serves the same bytes, so one checksum verifies either source.
_MIRROR = (
    "https://raw.githubusercontent.com/cesium-ml/cesium-data/"
    "2ad85e77b6c1fea00124e055cedbc45181e9f6ba/andrzejak/{}"
)
_FILES = [
    RemoteFile(name, sha256, (_PUBLISHER.format(uuid), _MIRROR.format(name)))
    for name, uuid, sha256 in [
        (
            "Z.zip",
            "bb2c41b0-6c8b-4c9c-b7c0-62f4f87c9b48",
            "584c7d81a783ef337619574da29fd13f1eecf4ccfdbf18899c8fcde58cd7a0b2",
        ),
        (
            "O.zip",
            "ca3563e5-09bb-4373-84b3-c707e724432a",
            "ac9b3ea66b0d1343c28c6979aed23c17e42e52eb55a967d93b6208a43cfb4428",
        ),
        (
            "N.zip",
            "8b2c6173-2538-41ac-bff9-d569755ade66",
            "46ed8a2ccb089f5c6a58d2fa8976b3407c877bc95241f4a4909067e50d91b08b",
        ),
        (
            "F.zip",
            "91342498-960f-410f-9df8-42f3c4da2b45",
            "081b499ffeeefc660443a4615572543f635f7f8e96a6a754e31cc448f3a3a8ed",
        ),
        (
            "S.zip",
            "500b0f1d-aa9b-49c2-abd8-0410acd4b86c",
            "6d3880381b687529e2c0651e07368bb32fc1efc84cf69f52c0d6ffd85f86f92b",
        ),
    ]
]


def set_labels(n_epochs: int, n_classes: int) -> Array:
    """The labels of five sets of ``n_epochs``, as five classes or as three."""
    if n_classes not in (3, 5):
        raise invalid_parameter("n_classes", n_classes, "5 or 3")
    return np.repeat(list(SETS) if n_classes == 5 else ["AB", "AB", "CD", "CD", "E"], n_epochs)


def fetch_bonn(
    data_home: PathLike | None = None,
    return_X_y: bool = False,
    *,
    n_classes: int = 5,
    path: PathLike | None = None,
    download_if_missing: bool = True,
    progress: bool = True,
) -> Any:
    """Load the Bonn epilepsy recordings, downloading 3 MB into ``bonn/`` if necessary.

    Sets A and B are healthy volunteers with eyes open and closed. C and D are patients between
    seizures, opposite to and within the epileptogenic zone. E is seizures. The data is for
    research and education only, with no commercial or military use; ``DESCR`` has the terms.

    Parameters
    ----------
    data_home : path, default=None
        The data folder. None is ``$SKCOMPLEXITY_DATA``, or else ``~/skcomplexity_data``. If it
        holds the files already, nothing is written and no network is used.
    return_X_y : bool, default=False
        Whether to return only ``(data, target)``.
    n_classes : {5, 3}, default=5
        The labels "A" to "E", or "AB", "CD" and "E".
    path : path, default=None
        A copy of your own to read instead: a folder or a zip that holds ``Z001.txt`` to
        ``S100.txt``, in any subfolders or zips and any letter case. Nothing is downloaded.
    download_if_missing : bool, default=True
        If False, missing files are an OSError.
    progress : bool, default=True
        Whether a download shows a progress bar.

    Returns
    -------
    bonn : sklearn.utils.Bunch or tuple
        ``data`` of shape (500, 4097), in set and file order; ``target`` of shape (500,);
        ``sfreq`` in Hz; and ``DESCR``.

    See Also
    --------
    make_eeg_states

    References
    ----------
    Andrzejak, R. G., Lehnertz, K., Mormann, F., Rieke, C., David, P. and Elger, C. E. (2001).
    Indications of nonlinear deterministic and finite-dimensional structures in time series of brain
    electrical activity: dependence on recording region and brain state. Physical Review E 64,
    061907. doi:10.1103/PhysRevE.64.061907. The data: doi:10.34810/data490

    Examples
    --------
    >>> from skcomplexity.datasets import fetch_bonn
    >>> X, y = fetch_bonn(return_X_y=True, n_classes=3)
    >>> X.shape, sorted(set(y.tolist()))
    ((500, 4097), ['AB', 'CD', 'E'])
    """
    check_flags(return_X_y=return_X_y)
    target = set_labels(N_EPOCHS, n_classes)
    if path is None:
        folder = data_folder(data_home) / "bonn"
        try:
            sources = fetch(_FILES, folder, _TERMS, download_if_missing, progress)
        except OSError as error:
            hint = "To read a copy that you already have, use fetch_bonn(path=...)."
            raise OSError(f"{error}\n{hint}") from None
    else:
        sources = [Path(path).expanduser()]
    data = read_epochs(sources)
    if return_X_y:
        return data, target
    return Bunch(data=data, target=target, sfreq=SFREQ, DESCR=_DESCRIPTION)
