"""Remembered features are never stale, and are reused when nothing has changed."""

import os
import subprocess
import sys
from types import SimpleNamespace

import mne
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from skcomplexity._extraction import measuring
from tests.extraction.synthetic import KATZ, make_raw, silently, with_warning, write
from tests.helpers import assert_same


@pytest.fixture
def paths(tmp_path):
    return [write(make_raw(10 + i, i), tmp_path / f"{i}_raw.fif") for i in range(3)]


@pytest.fixture
def measured(monkeypatch):
    """The durations of the recordings that were measured, and not remembered."""
    durations = []
    measure = measuring._measure

    def spy(recording, *arguments):
        durations.append(recording.header.n_times // 128)
        return measure(recording, *arguments)

    monkeypatch.setattr(measuring, "_measure", spy)
    return durations


@pytest.mark.parametrize("preprocess", [None, lambda raw: raw.filter(2, 40)])
def test_only_what_has_changed_is_measured_again(paths, measured, tmp_path, preprocess):
    def run(estimator=KATZ, window=5):
        measured.clear()
        return silently(estimator, paths, window, preprocess=preprocess, memory=tmp_path / "m")

    first = run()
    assert_same(run().features, first.features)
    assert not measured
    write(make_raw(15), paths[1])
    assert (len(run().features), measured) == (7, [15])
    assert not run(sk.KatzFDTransformer(True)).features.equals(run().features)
    assert len(run(window=4).features) == 8


def test_a_setting_that_preprocess_reads_elsewhere_is_noticed(paths, tmp_path):
    config = SimpleNamespace(high=40, stage="W", bad=0)

    def preprocess(raw):
        marks = mne.Annotations([0, config.bad], [10, 1], [config.stage, "BAD"])
        return raw.filter(None, config.high).set_annotations(marks)

    for change in ({}, {"high": 10}, {"stage": "N2"}, {"bad": 6}):
        vars(config).update(change)
        remembered = silently(KATZ, paths, 5, preprocess=preprocess, memory=tmp_path / "m")
        fresh = silently(KATZ, paths, 5, preprocess=preprocess)
        assert_same(remembered.features, fresh.features)
        assert remembered.metadata.equals(fresh.metadata)


def test_an_edited_sidecar_is_noticed(tmp_path):
    path = write(make_raw().set_annotations(mne.Annotations(1, 1, "good")), tmp_path / "a.vhdr")
    assert silently(KATZ, path, memory=tmp_path / "m").metadata["coverage"][0] == 1
    markers = path.with_suffix(".vmrk")
    markers.write_text(markers.read_text("utf-8").replace("good", "BAD_"), "utf-8")
    assert silently(KATZ, path, memory=tmp_path / "m").metadata["coverage"][0] == 0.95


GAINS = [1]


def amplify(values):
    return GAINS[-1] * values


@pytest.mark.parametrize(
    "estimator",
    [make_pipeline(KATZ, FunctionTransformer(amplify)), sk.FunctionMeasure(lambda x: GAINS[-1])],
)
def test_the_users_code_in_an_estimator_is_never_remembered(paths, tmp_path, estimator):
    first, warning = with_warning(estimator, paths, memory=tmp_path / "m")
    GAINS.append(2 * GAINS[-1])
    second, _ = with_warning(estimator, paths, memory=tmp_path / "m")
    assert_same(second.features, 2 * first.features)
    assert "memory is not used" in warning


def test_objects_are_told_apart(tmp_path):
    first, second = (silently(KATZ, make_raw(seed=seed), memory=tmp_path) for seed in (0, 1))
    assert not first.features.equals(second.features)


def test_a_remembered_recording_warns_again(tmp_path):
    raw = make_raw()
    raw[0] = 0
    first, second = (with_warning(KATZ, raw, memory=tmp_path)[1] for _ in range(2))
    assert "['Fz'] are flat" in first
    assert first == second


KILLED = """
import os, sys, skcomplexity as sk
from skcomplexity._extraction import measuring
measure = measuring._measure
def spy(recording, *arguments):
    print(recording.header.n_times // 128, flush=True)
    if recording.header.n_times == 12 * 128 and os.environ["DIE"]:
        os._exit(9)
    return measure(recording, *arguments)
measuring._measure = spy
sk.extract_features(sk.LZTransformer("e"), sys.argv[2:], 5, memory=sys.argv[1])
"""


def test_a_killed_run_resumes_in_another_process(paths, tmp_path):
    command = [sys.executable, "-c", KILLED, tmp_path / "memory", *paths]
    runs = [
        subprocess.run(command, env=os.environ | {"DIE": die}, capture_output=True, text=True)
        for die in ("yes", "")
    ]
    assert [run.returncode for run in runs] == [9, 0], runs[1].stderr
    assert runs[1].stdout.split() == ["12"]
