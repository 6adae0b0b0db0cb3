"""Every example runs offline, and those for real recordings run on them too."""

import re
import runpy
import sys

import mne
import numpy as np
import pytest

from tests.helpers import ROOT, eeg_like, run_python

OFFLINE = {
    "bonn_tables": (["--synthetic", "--epochs", "4"], "Table 5", ["bonn_multiscale"]),
    "seizure_stages": (["--synthetic"], "Best:", ["stages_binarized", "stages_raw"]),
    "wavelet_figures": ([], "1.959", ["checkerboards", "sinusoid"]),
    "erp_complexity": (["--synthetic"], "by subject", ["erp_complexity"]),
    "oddball_study": (["--subjects", "3"], "|t| at 0.05", ["oddball_groups"]),
    "eeg_classifier": (["--synthetic"], "matter most", ["classifier"]),
    "new_people": ([], "Held-out subjects (GroupKFold)", []),
    "mne_epochs": ([], "O1_sampen", []),
}
# Tables 4 and 5 for SampEn, LZEn and PermEn, from a separate, plain implementation.
BONN_ACCURACIES = [
    [69.4, 70.6, 59.6],
    [65.4, 74.4, 46.6],
    [42.2, 38.6, 44.8],
    [42.0, 39.8, 34.2],
    [85.6, 76.0, 73.2],
    [89.6, 81.0, 91.2],
    [64.0, 49.0, 54.0],
    [65.4, 53.2, 75.2],
]


@pytest.fixture
def run_example(tmp_path, monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
        return capsys.readouterr().out, sorted(path.stem for path in tmp_path.glob("figures/*.png"))

    return run


def test_none_is_left_out():
    assert {path.stem for path in ROOT.glob("examples/*.py")} == {*OFFLINE, "dask_cluster"}


@pytest.mark.parametrize("name", OFFLINE)
def test_offline(name, run_example):
    arguments, text, figures = OFFLINE[name]
    output, drawn = run_example(name, *arguments)
    assert text in output
    assert drawn == figures
    assert "synthetic" in output.lower()
    assert "paper" not in output


def test_bonn_tables_are_printed_beside_the_papers(run_example, bonn):
    output, _ = run_example("bonn_tables")
    assert "synthetic" not in output.lower()
    assert "1.0408 (1.0591)" in output
    assert "89.6 (90.0)  81.0 (80.4)  91.2 (87.2)" in output
    ours = re.findall(r"(\d\d\.\d) \(\d\d\.\d\)", output.partition("Table 4")[2])
    table = np.reshape(ours, (8, 3)).astype(float)
    for found, expected in zip(table, BONN_ACCURACIES, strict=True):
        # With one LZ feature, one phrase more and one fewer are equally near, and rounding decides.
        assert found == pytest.approx(expected, abs=0.5 if 74.4 in expected else 1e-9)


def test_bonn_tables_filter_order(run_example):
    arguments = ["bonn_tables", "--synthetic", "--epochs", 2]
    second, tenth = (run_example(*arguments, "--filter-order", order)[0] for order in (2, 10))
    assert second.partition("Table 2")[2] != tenth.partition("Table 2")[2]


def test_dask():
    assert "the same (100, 20) features" in run_python(ROOT / "examples" / "dask_cluster.py")


def test_a_users_edf_file_with_a_flat_channel(run_example, tmp_path):
    data = eeg_like(3, 2000) * [[1e-6], [1e-6], [0]]
    raw = mne.io.RawArray(data, mne.create_info(3, 100, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([7], [0], ["spike"]))
    raw.export(tmp_path / "synthetic.edf", verbose="error")
    assert run_example("seizure_stages", "synthetic.edf", "--onset", 9)[1] == [
        "synthetic_over_time"
    ]


def test_a_chb_mit_file(run_example, recording):
    path = recording("seizure/chb01_03_Seizure.edf")
    assert run_example("seizure_stages", path)[1] == ["chb01_03_Seizure_over_time"]


def test_the_uci_groups_do_not_differ(run_example, recording):
    output, _ = run_example("oddball_study", "--uci", recording("uci/uci_erp_20subjects.npz"))
    rows = [line.split() for line in output.splitlines() if line.startswith("alcoholic vs control")]
    assert [float(row[5]) > 0.5 for row in rows] == [True] * 3


def test_mixing_real_subjects_inflates_the_score(run_example, recording):
    output, _ = run_example("new_people", recording("subjects/anaesthesia.npz"), "--seconds", 30)
    apart, mixed = (float(line.split("%")[0]) for line in output.splitlines()[1:])
    assert 70 < apart < mixed
