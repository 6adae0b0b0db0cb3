"""The recipes in docs/reading-files.md, on real files in the folders that they name."""

import ast
import re

import edfio
import mne
import numpy as np
import pytest

import skcomplexity as sk
from tests.extraction.synthetic import by_hand
from tests.helpers import ROOT, assert_close, recorded

PAGE = (ROOT / "docs" / "reading-files.md").read_text("utf-8")
IMPORTS, *RECIPES = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)


@pytest.fixture
def run(recording, tmp_path, monkeypatch):
    """Link real files to the given paths, and run the recipe that mentions the first's folder."""
    monkeypatch.chdir(tmp_path)

    def run(links):
        for path, name in links.items():
            (tmp_path / path).parent.mkdir(exist_ok=True)
            (tmp_path / path).symlink_to(recording(f"files/{name}"))
        folder = next(iter(links)).partition("/")[0]
        [code] = [code for code in RECIPES if f'"{folder}"' in code]
        namespace = {}
        recorded(lambda: exec(IMPORTS + code, namespace))
        return namespace

    return run


@pytest.mark.parametrize("code", RECIPES, ids=range(len(RECIPES)))
def test_a_recipe_has_at_most_five_statements(code):
    nodes = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.stmt)]
    assert sum(not isinstance(node, ast.ImportFrom) for node in nodes) <= 5


def test_sleep(run):
    hypnogram = "SC4001EC-Hypnogram.edf"
    links = {"sleep-edf/SC4001E0-PSG.edf": "short_psg.edf", f"sleep-edf/{hypnogram}": hypnogram}
    result = run(links)["sleep"]
    assert result.metadata["label"].tolist() == ["W"] * 10
    eeg = np.array([one.data for one in edfio.read_edf("sleep-edf/SC4001E0-PSG.edf").signals[:2]])
    assert_close(result.features, sk.permutation_entropy(by_hand(eeg, 3000)))


def test_trials(run):
    result = run({"motor-imagery/S001R04.edf": "S001R04.edf"})["trials"]
    raw = mne.io.read_raw("motor-imagery/S001R04.edf", preload=True, verbose="error")
    trials = raw.annotations[raw.annotations.description != "T0"]
    assert result.metadata["label"].tolist() == [
        {"T1": "left", "T2": "right"}[description] for description in trials.description
    ]
    raw[:, -80:] = raw.get_data()[:, [-81]]  # in place of the zeros that pad the file
    data = raw.filter(8, 30, verbose="error").get_data()
    starts = np.rint(160 * trials.onset).astype(int)
    assert_close(result.features, sk.lempel_ziv_complexity([data[:, i : i + 641] for i in starts]))


def test_bids(run):
    table = run({"bids": "tiny_bids"})["table"]
    assert table[["participant_id", "age", "sex"]].to_numpy().tolist() == [["sub-01", 29, "F"]]
    assert table.filter(like="higuchi").notna().to_numpy().sum() == 63


def test_csv(run):
    result = run({"muse/a.csv": "subjecta-neutral-1.csv"})["headband"]
    eeg = np.loadtxt("muse/a.csv", delimiter=",", skiprows=1, usecols=range(1, 5)).T
    assert_close(result.features, sk.katz_fd(by_hand(eeg, 2560)), rtol=1e-7)
