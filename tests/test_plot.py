import sys

import numpy as np
import pytest

from skcomplexity import best_basis, plot
from tests.helpers import assert_close, eeg_like


def means_and_errors(container):
    line, _, (bars,) = container
    return line.get_ydata().astype(float), [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()]


def test_multiscale_curves_show_mean_and_standard_error_without_nan():
    features = [[1, 2], [3, 6], [np.nan, 4], [9, 9], [7, 7]]
    ax = plot.multiscale_curves(features, list("aaabb"), scales=[1, 5])
    assert_close(means_and_errors(ax.containers[0]), [[2, 4], [1, 2 / np.sqrt(3)]])
    assert ax.containers[1][0].get_xdata().tolist() == [1, 5]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]


def test_by_stage_keeps_the_order_of_stages():
    ax = plot.by_stage({"c": [5, 7, 1, 2]}, ["pre", "pre", "ictal", "ictal"])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["pre", "ictal"]
    assert_close(means_and_errors(ax.containers[0]), [[6, 1.5], [1, 0.5]])


def test_time_course_marks_instants_and_spans():
    ax = plot.time_course([0, 1, 2], np.eye(3)[:2], ["x", "y"], {"onset": 1, "fit": (1, 2)})
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["x", "y", "onset", "fit"]
    assert ax.lines[1].get_ydata().tolist() == [0, 1, 0]
    with pytest.raises(ValueError, match="3 times"):
        plot.time_course([0, 1, 2], [1, 2])
    with pytest.raises(ValueError, match=r"shape \(3, 2\).*pass values\.T"):
        plot.time_course([0, 1, 2], np.ones((3, 2)))


def test_a_basis_tiles_its_picture():
    ax = plot.best_basis(best_basis(eeg_like(16, 32)))
    assert_close((ax.images[0].get_array() ** 2).sum(), 1)
    assert sum(box.get_width() * box.get_height() for box in ax.patches) == 16 * 32
    stems = plot.best_basis(best_basis(eeg_like(64))).collections[1].get_segments()
    assert_close(sum(stem[1, 1] ** 2 for stem in stems), 1)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"skcomplexity\[plot\]"):
        plot.time_course([0], [0])
