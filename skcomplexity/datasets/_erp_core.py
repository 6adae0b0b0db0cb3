"""Visual oddball averages from ERP CORE."""

import numpy as np
from sklearn.utils import Bunch

from .._utils.optional_imports import import_extra
from ._download import PathLike, RemoteFile, data_folder, fetch

_TERMS = "ERP CORE by Emily S. Kappenman and Steven J. Luck, CC BY-SA 4.0. Please credit them."
_BASE_URL = (
    "https://raw.githubusercontent.com/mne-tools/mne-misc-data/"
    "d8ceb830cf0b05191dbde118e05f39a410567a8b/ERP_CORE/P3/"
)
_CHECKSUMS = {
    "sub-015": "636832f1c1de3ecc3f5cd1793804ff321a81be66537e0ed41da2502898157625",
    "sub-016": "f89db0b2e3ac9d4ee5d073dbfcd859c2c2e72ef3688a37041974fcbb43ebdcc9",
    "sub-017": "1adaf2afecff4b6fb7eb8f81608f60578501645ec1a69eff418b4021778527ba",
    "sub-018": "92a462867db817455a5f3f18d6612837366a93ef955b44f62eea1dc043c0c56b",
    "sub-019": "364686a680cf19582a42762cf60470c62bd973fec5547ac075624972bbd9ba0c",
}
_FILES = [
    RemoteFile(name, sha256, (_BASE_URL + name,))
    for subject, sha256 in _CHECKSUMS.items()
    for name in [f"{subject}_ses-P3_task-P3_ave.fif"]
]


def fetch_erp_core(
    data_home: PathLike | None = None, *, download_if_missing: bool = True, progress: bool = True
) -> Bunch:
    """Load the visual oddball averages of five subjects of ERP CORE.

    If necessary, this downloads 270 kB into ``erp_core/``.
    Reading them needs MNE: install ``skcomplexity[mne]``.

    Parameters
    ----------
    data_home : path, default=None
        The data folder. None is ``$SKCOMPLEXITY_DATA``, or else ``~/skcomplexity_data``. If it
        holds the files already, nothing is written and no network is used.
    download_if_missing : bool, default=True
        If False, missing files are an OSError.
    progress : bool, default=True
        Whether a download shows a progress bar.

    Returns
    -------
    erp : sklearn.utils.Bunch
        ``data`` of shape (5 subjects, 2 conditions, 30 channels, 129 times), in volts;
        ``subjects``; ``conditions``, which are "target" and "non-target"; ``ch_names``;
        ``positions`` of shape (30, 3), in metres; ``times`` in seconds; ``sfreq``; and ``DESCR``.

    See Also
    --------
    make_oddball

    References
    ----------
    ERP CORE by Emily S. Kappenman and Steven J. Luck, CC BY-SA 4.0.
    doi:10.1016/j.neuroimage.2020.117465

    Examples
    --------
    >>> from skcomplexity.datasets import fetch_erp_core
    >>> fetch_erp_core().data.shape
    (5, 2, 30, 129)
    """
    mne = import_extra("mne", "Reading ERP CORE")
    folder = data_folder(data_home) / "erp_core"
    paths = fetch(_FILES, folder, _TERMS, download_if_missing, progress)
    # Each file's third average is only the difference of the first two.
    averages = [mne.read_evokeds(path, verbose="error")[:2] for path in paths]
    first = averages[0][0]
    return Bunch(
        data=np.array([[average.data for average in subject] for subject in averages]),
        subjects=list(_CHECKSUMS),
        conditions=["target", "non-target"],
        ch_names=first.ch_names,
        positions=np.array([channel["loc"][:3] for channel in first.info["chs"]]),
        times=np.array(first.times),
        sfreq=first.info["sfreq"],
        DESCR=f"Visual oddball (P3) averages of five subjects. {_TERMS}",
    )
