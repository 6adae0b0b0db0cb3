"""The code in the README and the docs runs, and the table of other libraries' calls is true."""

import inspect
import math
import os
import re
import runpy

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest

import skcomplexity as sk
from tests.helpers import ROOT, assert_close, recorded

README = ROOT / "README.md"
FENCED = re.compile(r"^```(python|text)\n(.*?)^```", re.M | re.S)
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))
PAGES = [
    *sorted(ROOT.glob("*.md")),
    ROOT / "benchmarks" / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *TUTORIALS,
]
# tests/extraction/test_recipes.py runs the page on reading files.
NEED_FILES = [*TUTORIALS, ROOT / "docs" / "reading-files.md"]
SWITCHING = ROOT / "docs" / "switching.md"
EQUIVALENTS = re.findall(r"^\| `(.+)` \| `(.+)` \|$", SWITCHING.read_text("utf-8"), re.M)


def code_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture(autouse=True)
def restore_what_pages_change():
    with mne.use_log_level(None):
        yield
    plt.close("all")


@pytest.fixture
def run_page(monkeypatch, tmp_path, capsys):
    """Run a page's Python blocks in order, in an empty folder.

    Returns the code, the printed output and the output that the page shows, for each block that
    is followed by a text block.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("_MNE_FAKE_HOME_DIR", str(tmp_path))  # MOABB writes to MNE's settings
    monkeypatch.setenv("MNE_DATA", str(tmp_path))

    def run(page):
        namespace = {}
        outputs = []
        code = printed = ""
        for language, block in FENCED.findall(page.read_text("utf-8")):
            if language == "text":
                outputs.append((code, printed, block))
                continue
            if "moabb" in block:
                pytest.importorskip(
                    "moabb", reason="the last recipe needs MOABB; the others passed"
                )
            code = block
            exec(compile(code, str(page), "exec"), namespace)
            printed = re.sub(r" +$", "", capsys.readouterr().out, flags=re.M)
        assert len(namespace) > 1
        return outputs

    return run


@pytest.mark.parametrize(
    "page", [p for p in PAGES if code_blocks(p) and p not in NEED_FILES], ids=lambda page: page.name
)
def test_code_runs_offline(page, run_page, monkeypatch):
    synthetic = sk.datasets.make_eeg_states(5, random_state=0)
    monkeypatch.setattr(sk.datasets, "fetch_bonn", lambda **options: synthetic)
    for code, printed, shown in run_page(page):
        if "fetch_bonn" not in code:  # the next test checks those, on the real data
            assert shown in printed


@pytest.mark.usefixtures("bonn")
def test_the_readme_shows_what_its_code_prints(run_page):
    codes, printed, shown = zip(*run_page(README), strict=True)
    assert "LeaveOneOut" in codes[0]
    assert printed == shown


def test_the_readme_names_only_public_classes():
    names = set(re.findall(r"`([A-Z][A-Za-z]+)[`(]", README.read_text("utf-8")))
    assert {"LZTransformer", "WaveletPacketComplexity"} <= names <= set(sk.__all__)


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_a_tutorial_shows_what_its_code_prints(page, recording):
    for fetcher, name in {"fetch_bonn": "bonn/Z.zip", "fetch_erp_core": "erp_core"}.items():
        if fetcher in page.read_text("utf-8"):
            recording(name)
    text, figure = runpy.run_path(ROOT / "docs" / "render_tutorials.py")["render"](page)
    assert text == page.read_text("utf-8")
    assert len(figure.axes) >= 1


@pytest.fixture(scope="module")
def peers():
    namespace = {}
    exec(code_blocks(SWITCHING)[0], namespace)
    return namespace


@pytest.fixture(scope="module")
def signal(request):
    """Real EEG where the recordings are present, and otherwise a synthetic signal."""
    if not os.environ.get("SKCOMPLEXITY_DATA"):
        return sk.datasets.make_eeg_states(1, 700, random_state=0)[0][1]
    # Filtered, because peers break ties in ways of their own.
    epoch = request.getfixturevalue("z001")[None, :900]
    return sk.BandpassFilter(173.61, 0.53, 40, 2, zero_phase=False).fit_transform(epoch)[0]


@pytest.mark.parametrize(("theirs", "ours"), EQUIVALENTS, ids=[row[0][:40] for row in EQUIVALENTS])
def test_our_call_gives_their_value(peers, signal, theirs, ours, monkeypatch):
    monkeypatch.setattr(np, "math", math, raising=False)  # for EntropyHub
    names = peers | {"x": signal}
    exec(code_blocks(SWITCHING)[0].partition("a synthetic one")[2], names)
    expected = np.ravel(eval(theirs, names))
    assert np.isfinite(expected).all()
    assert_close(np.ravel(eval(ours, names)), expected)


@pytest.mark.parametrize(("name", "warns"), [("sample_entropy", True), ("perm_entropy", False)])
def test_antropys_tolerance_follows_the_scale_and_draws_a_warning(peers, name, warns):
    """It is here because importing antropy takes ten seconds, and only this file needs it."""
    wrapper = sk.MultiscaleEntropy(sk.FunctionMeasure(getattr(peers["ant"], name)), [1, 2])
    noise = np.random.default_rng(0).standard_normal((1, 3000))
    _, caught = recorded(lambda: wrapper.fit(noise))
    assert ["BaseMeasure" in str(warning.message) for warning in caught] == [True] * warns


def test_the_table_covers_each_library():
    called = {re.match(r"\w+", theirs)[0] for theirs, _ in EQUIVALENTS}
    assert called == {"ant", "nk", "eh", "mf", "nolds", "ordpy", "wsmi", "TangentSpace"}


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"^   ([\w.]+)$", (ROOT / "docs" / "api.md").read_text("utf-8"), re.M))
    public = set()
    for name in sk.__all__:
        value = getattr(sk, name)
        public |= (
            {f"{name}.{inner}" for inner in value.__all__} if inspect.ismodule(value) else {name}
        )
    assert listed == public


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_fits_the_width_of_the_page(page):
    blocks = re.findall(r"^```\w+\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    assert [line for block in blocks for line in block.splitlines() if len(line) > 86] == []
