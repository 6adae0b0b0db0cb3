"""The Bonn study. Expected values come from a separate, plain implementation."""

import numpy as np
import pytest
from sklearn.model_selection import LeaveOneOut, cross_val_predict

import skcomplexity as sk
from skcomplexity import NearestPrototypeClassifier, stats

MEASURES = {"SampEn": sk.SampEnTransformer(), "LZEn": sk.LZTransformer()}
MEASURES["PermEn"] = sk.PermEnTransformer()
LABELS = {5: np.repeat(list("ABCDE"), 100), 3: np.repeat(["AB", "AB", "CD", "CD", "E"], 100)}


@pytest.fixture(scope="module")
def filtered(bonn):
    return sk.BandpassFilter(bonn.sfreq, 0.53, 40, 2, zero_phase=False).fit_transform(bonn.data)


@pytest.fixture(scope="module")
def curves(filtered):
    return {name: sk.MultiscaleEntropy(m).fit_transform(filtered) for name, m in MEASURES.items()}


def nearest_mean(features, n_classes):
    y = LABELS[n_classes]
    return 100 * NearestPrototypeClassifier().fit(features, y).score(features, y)


def left_out(features, n_classes, prototypes="all"):
    model = NearestPrototypeClassifier(prototypes)
    y = LABELS[n_classes]
    return 100 * np.mean(cross_val_predict(model, features, y, cv=LeaveOneOut()) == y)


@pytest.mark.parametrize(
    ("name", "means", "anova", "ranks"),
    [
        ("SampEn", [1.0408, 0.9378, 0.7008, 0.6450, 0.5704], "CD", "AB CD DE"),
        ("PermEn", [0.6163, 0.5713, 0.5679, 0.5403, 0.4934], "BC", "BC"),
        ("LZEn", [0.5388, 0.5316, 0.3510, 0.3386, 0.3868], "AB CD", "AB CD CE DE"),
    ],
)
def test_tables_2_and_3(curves, name, means, anova, ranks):
    values = curves[name][:, 0]
    assert values.reshape(5, -1).mean(axis=1) == pytest.approx(means, abs=5e-5)
    for test, pairs in ((stats.anova, anova), (stats.kruskal_wallis, ranks)):
        assert " ".join(map("".join, test(values, LABELS[5]).not_separated(0.01))) == pairs


def test_nearest_mean_under_leave_one_out(curves):
    assert [left_out(curves["SampEn"], n, "mean") for n in (3, 5)] == pytest.approx([85.4, 63.8])


def test_figure_1(curves):
    means = curves["SampEn"].reshape(5, 100, 20).mean(axis=1)
    assert (means.argmax(axis=1) + 1)[[0, 1, 4]].tolist() == [5, 5, 8]
    assert (means.argmin(axis=0) == 4).all()


def test_a_tolerance_recomputed_at_each_scale_does_worse(filtered):
    features = sk.MultiscaleEntropy(fixed_tolerance=False).fit_transform(filtered)
    assert left_out(features, 5) == pytest.approx(45.4)  # as a loop over antropy gives


def test_the_means_after_a_filter_of_order_10(bonn):
    """The two near matches that docs/ahmed-2013.md reports."""
    X = sk.BandpassFilter(bonn.sfreq, 0.53, 40, 10, zero_phase=False).fit_transform(bonn.data)
    sampen = sk.sample_entropy(X).reshape(5, -1).mean(axis=1)
    assert sampen == pytest.approx([1.0591, 0.9348, 0.7084, 0.6528, 0.6102], abs=0.005)
    candidate = sk.permutation_entropy(X, m=4, normalize=False) / np.log(2) / 4
    means = candidate.reshape(5, -1).mean(axis=1)
    assert means == pytest.approx([0.766, 0.713, 0.709, 0.678, 0.638], abs=5e-4)
