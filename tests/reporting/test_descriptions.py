import pickle

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import skcomplexity as sk
from tests.contract.discovery import MEASURES, each, epochs, takes
from tests.helpers import ROOT, eeg_like

X = epochs()


@each(MEASURES)
def test_every_measure_is_described(estimator):
    glossary = sk.describe_features(estimator.fit(X))
    assert list(glossary.index) == list(estimator.get_feature_names_out())
    assert glossary[["measure", "family", "unit", "description"]].notna().all(axis=None)
    assert ("other" in set(glossary["family"])) == takes(estimator, "function")
    text = sk.describe_methods(estimator)
    untold = {"n_jobs", "nan_policy", "cache", "verbose", "ch_names", "estimator", "names", "sfreq"}
    assert all(f"{name}=" in text for name in estimator.get_params(deep=False).keys() - untold)
    assert f"skcomplexity {sk.__version__}" in text
    assert ("\n\nReferences\n\n" in text) != takes(estimator, "function")


@pytest.mark.parametrize("preset", ["channelwise", "compact", "full"])
def test_no_two_features_of_a_ready_set_read_alike(preset):
    features = sk.ComplexityFeatures(256, preset=preset).fit(eeg_like(2, 2, 1536))
    glossary = sk.describe_features(features)
    assert not glossary.duplicated(["channel", "channel2", "description"]).any()
    assert glossary.dropna(subset="band")["low"].notna().all()


def test_a_row_has_its_band_scale_and_unit():
    power = sk.BandPowerTransformer(bands={"a": (2, 9)}, relative=False, quantiles=[0.9])
    nest = sk.FrequencyBands(sk.MultiscaleEntropy(power, [2]), 128, {"b": (4, None)})
    row = sk.describe_features(nest.fit(X)).iloc[-1]
    assert row.dropna().to_dict() == {
        "channel": "ch11",
        "measure": "power_q90",
        "family": "spectrum",
        "band": "a_b",
        "low": 4,
        "high": 9,
        "scale": 2,
        "unit": "ln signal units squared",
        "description": "The 90% quantile over time of power in the a band at scale 2 "
        "in the b band.",
    }


def test_a_search_describes_the_features_that_its_classifier_gets():
    union = make_union(sk.LZTransformer("e"), sk.HjorthTransformer())
    model = make_pipeline(union, StandardScaler(), SelectKBest(k=5), LogisticRegression())
    search = GridSearchCV(model, {"selectkbest__k": [3]}, cv=2).fit(epochs(8), np.arange(8) % 2)
    glossary = sk.describe_features(search)
    assert list(glossary.index) == list(search.best_estimator_[:-1].get_feature_names_out())
    assert set(glossary["family"]) <= {"entropy", "waveform"}
    text = sk.describe_methods(search)
    delta = search.best_estimator_[0].transformer_list[0][1].binarizer_.delta_
    assert all(part in text for part in (f"{delta:g}", "SelectKBest(k=3)", "Lempel and Ziv, 1976"))
    mixed = make_pipeline(sk.HjorthTransformer(), PCA(2)).fit(X)
    assert set(sk.describe_features(mixed)["family"]) == {"other"}


def test_the_methods_give_learnt_values_and_cite_only_the_variants_in_use():
    fitted = sk.LyapunovTransformer().fit(X)
    assert f"delay={fitted.delay_} [learnt]" in sk.describe_methods(fitted)
    plain = sk.describe_methods(sk.MultiscaleEntropy(sk.PermEnTransformer()))
    variants = sk.describe_methods(
        sk.MultiscaleEntropy(sk.PermEnTransformer(weighted=True), method="composite")
    )
    assert "doi:10.1103/PhysRevLett.88.174102" in plain
    assert [(name in plain, name in variants) for name in ("Fadlallah", "Wu")] == [
        (False, True)
    ] * 2


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/*.pickle")), ids=lambda p: p.stem)
def test_stored_measures_are_described(path):
    for estimator, *_ in pickle.loads(path.read_bytes()):
        if takes(estimator, "cache") and not takes(estimator, "function"):
            assert "other" not in set(sk.describe_features(estimator)["family"])
            assert "References" in sk.describe_methods(estimator)
