import sys
import tracemalloc

import mne
import numpy as np
import pytest
from scipy.special import sph_harm_y
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

from skcomplexity import SurfaceLaplacianMap, UndefinedFeatureWarning, WaveletPacketComplexity
from skcomplexity.datasets import make_oddball
from tests import naive
from tests.helpers import assert_close, assert_same, eeg_like

CAP = make_oddball(1, (1, 1, 1), random_state=0).positions
TEN_TEN = """Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4
FC6 FT8 T7 C5 C3 C1 Cz C2 C4 C6 T8 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8
PO7 PO3 POz PO4 PO8 O1 Oz O2""".split()  # noqa: SIM905
X = eeg_like(2, 61, 70)


def maps(positions=CAP, potentials=X, **params):
    return SurfaceLaplacianMap(positions, **{"size": 8} | params).fit_transform(potentials)


def harmonics(degree, points):
    polar, azimuth = np.arccos(points[:, 2]), np.arctan2(points[:, 1], points[:, 0])
    values = [sph_harm_y(degree, order, polar, azimuth) for order in range(degree + 1)]
    return np.array([v.real for v in values] + [v.imag for v in values[1:]])


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
@pytest.mark.parametrize("positions", [CAP, TEN_TEN], ids=["rings", "10-10"])
def test_spherical_harmonics(positions, degree):
    mapper = SurfaceLaplacianMap(positions).fit(X)
    images = mapper.transform(harmonics(degree, mapper.electrodes_).T[None])[0]
    exact = -degree * (degree + 1) * harmonics(degree, mapper.pixels_.reshape(-1, 3))
    for image, truth in zip(images, exact, strict=True):
        assert np.corrcoef(image.ravel(), truth)[0, 1] >= 0.97
        assert 0.55 < image.ravel() @ truth / (truth @ truth) < 1.2


def test_equals_the_definition():
    mapper = SurfaceLaplacianMap(CAP, size=5, bandwidth=0.3)
    image = mapper.fit_transform(X)[1, 3].ravel()
    points = mapper.pixels_.reshape(-1, 3)
    expected = [
        naive.surface_laplacian(CAP / 0.095, X[1, :, 3], p * (1 - 1e-15), 0.3) for p in points
    ]
    assert_close(image, expected, atol=1e-7)


def test_neither_reference_nor_units_nor_origin_matter():
    expected = maps()
    assert_close(maps(potentials=X - X.mean(axis=1, keepdims=True)), expected, atol=1e-8)
    assert_close(maps(CAP * 1000 + [5, -300, 40]), expected, atol=1e-6)
    assert_close(SurfaceLaplacianMap(CAP).fit(X).weights_.sum(axis=1), 0, atol=1e-9)


def test_the_bandwidth_follows_the_spacing():
    dense = SurfaceLaplacianMap(CAP).fit(X).bandwidth_
    assert SurfaceLaplacianMap(CAP[::3]).fit(X[:, ::3]).bandwidth_ > 1.4 * dense


def test_names_in_any_case_and_info_with_other_channels():
    assert_same(maps([name.upper() for name in TEN_TEN]), maps(TEN_TEN))
    names = [f"E{i}" for i in range(61)]
    info = mne.create_info([*names, "EOG"], 100, ["eeg"] * 61 + ["eog"])
    info.set_montage(
        mne.channels.make_dig_montage(dict(zip(names, CAP, strict=True)), coord_frame="head")
    )
    info["bads"] = ["E0"]
    epochs = mne.EpochsArray(np.concatenate([X, X[:, :1]], axis=1), info, verbose="error")
    assert_close(maps(info, epochs), maps(CAP[1:], X[:, 1:]))
    with pytest.raises(ValueError, match="channel 'E1', which positions lacks"):
        maps(TEN_TEN[1:], epochs)


@pytest.mark.parametrize(
    ("positions", "message"),
    [
        (CAP[:5], "too few electrodes: 5"),
        (np.vstack([CAP[:60], CAP[7]]), "repeated positions: channel 7 and channel 60"),
        ([*TEN_TEN[:60], "cz"], "repeated positions: Cz and cz"),
        ([*TEN_TEN[:59], "nd", "X"], r"unknown names.*\['nd', 'X'\]"),
        (CAP[:60], "X has 61 channels, but positions has 60"),
        (CAP[:, :2], r"positions must be an \(n_channels, 3\) array"),
        (CAP * [1, 1, 0], "one plane"),
        (mne.create_info(TEN_TEN, 100, "eeg"), r"no coordinates for \['Fp1'"),
    ],
)
def test_bad_positions_are_named(positions, message):
    with pytest.raises(ValueError, match=message):
        maps(positions)


def test_a_bandwidth_too_narrow_to_fit():
    with pytest.raises(ValueError, match="bandwidth must be wide enough"):
        maps(bandwidth=0.02)


def test_names_need_the_mne_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "mne", None)
    with pytest.raises(ImportError, match=r"skcomplexity\[mne\]"):
        maps(TEN_TEN)


def test_the_papers_pipeline():
    steps = SurfaceLaplacianMap(CAP, 16), WaveletPacketComplexity(ndim=2), PCA(1)
    pipeline = make_pipeline(*steps).set_output(transform="pandas")
    assert pipeline.fit_transform(X).shape == (2, 1)
    assert pipeline[:2].get_feature_names_out()[-1] == "slice69_wpc"


def test_a_uniform_slice_is_flat_and_a_gap_spoils_only_its_slice():
    potentials = X.copy()
    potentials[0, :, 4], potentials[1, 9, 6] = 0.1, np.inf
    images = maps(potentials=potentials, nan_policy="propagate")
    with pytest.warns(UndefinedFeatureWarning, match="1 of 140.*flat"):
        values = WaveletPacketComplexity(ndim=2, nan_policy="propagate").fit_transform(images)
    assert np.argwhere(np.isnan(values)).tolist() == [[0, 4], [1, 6]]


def test_memory_is_bounded_however_many_slices():
    images = np.broadcast_to(eeg_like(32, 32), (1, 8000, 32, 32))
    measure = WaveletPacketComplexity(ndim=2, cache=False)
    measure.fit_transform(images[:, :2])
    tracemalloc.start()
    measure.fit_transform(images)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < images.nbytes / 8
