import sys

import mne
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectKBest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skcomplexity as sk
from tests.contract.discovery import MEASURES, each, epochs
from tests.helpers import assert_close, assert_same, eeg_like

NAMES = ["FP1-F7", "a_scale2", "Cz"]  # which parsing would get wrong


def make_epochs():
    info = mne.create_info(NAMES, 100, "eeg")
    metadata = pd.DataFrame({"subject": list("vwxyz"), "value": range(5)})
    made = mne.EpochsArray(eeg_like(5, 3, 400), info, tmin=-1, metadata=metadata, verbose="error")
    return made.drop([1], verbose="error")


@each(MEASURES)
def test_every_measure_has_one_row_for_each_epoch_and_feature(estimator):
    X = epochs()[:, :3]
    table = sk.tidy(estimator.fit(X), X)
    assert {"epoch", "channel", "measure", "value"} <= set(table)
    assert_same(table["value"], estimator.transform(X).ravel())
    assert not table.drop(columns="value").duplicated().any()


def test_all_fields_of_a_nest_behind_a_filter():
    inner = sk.FrequencyBands(
        sk.MultiscaleEntropy(sk.KatzFDTransformer(), [1, 3]), 100, {"a_b": (1, 9)}
    )
    pipeline = make_pipeline(sk.BandpassFilter(100, 1, 30), sk.SlidingWindow(inner, 200, 100))
    X = make_epochs()
    table = sk.tidy(pipeline.fit(X), X)
    assert list(table)[:7] == ["epoch", "channel", "measure", "scale", "band", "time", "value"]
    assert table["epoch"].unique().tolist() == [0, 2, 3, 4]
    assert table["time"].unique().tolist() == [0, 1, 2]
    row = table.query("epoch == 3 and channel == 'a_scale2' and scale == 3 and time == 1").squeeze()
    assert row[["measure", "band", "subject", "value_metadata"]].tolist() == [
        "katz_fd",
        "a_b",
        "y",
        3,
    ]
    window = pipeline[0].transform(X)[2, 1, 100:300]
    assert_close(row["value"], inner.fit_transform([window])[0, 1])


def test_time_is_in_samples_only_where_no_rate_is_known():
    X, windows = eeg_like(1, 400), sk.SlidingWindow(sk.KatzFDTransformer(), 100)
    assert sk.tidy(windows.fit(X), X)["time"].tolist() == [50, 150, 250, 350]
    assert sk.tidy(windows.set_params(sfreq=50).fit(X), X)["time"].tolist() == [1, 3, 5, 7]
    coarse = sk.MultiscaleEntropy(windows, [2]).fit(X)
    assert sk.tidy(coarse, X)["time"].tolist() == [2, 6]


def test_a_union_of_channels_pairs_and_all_before_a_classifier():
    union = make_union(
        sk.LZTransformer("a"),
        sk.LZTransformer("c"),
        sk.TransferEntropyTransformer(),
        sk.OmegaTransformer(),
    )
    X, y = make_epochs(), [0, 1, 0, 1]
    model = make_pipeline(union, StandardScaler(), sk.NearestPrototypeClassifier())
    for output in ("default", "pandas"):
        table = sk.tidy(model.set_output(transform=output).fit(X, y), X)
        assert_close(table["value"], np.ravel(model[:2].transform(X)))
        first = table.query("epoch == 0").fillna("")
        assert first["channel"].tolist() == [*NAMES, *NAMES, *np.repeat(NAMES, 2), ""]
        assert first["channel2"].tolist()[6:9] == ["a_scale2", "Cz", "FP1-F7"]
        assert first["measure"].nunique() == 4


@pytest.mark.filterwarnings("error:X does not have valid feature names")
def test_a_step_after_a_union_may_pick_its_columns_by_name():
    union = make_union(sk.LZTransformer(), sk.KatzFDTransformer())
    katz = StandardScaler(), make_column_selector("katz")
    by_name = make_column_transformer(katz, verbose_feature_names_out=False)
    pipeline = make_pipeline(union, by_name).set_output(transform="pandas").fit(X := make_epochs())
    table = sk.tidy(pipeline, X)
    assert_close(table["value"], np.ravel(pipeline.transform(X)))
    assert table.query("epoch == 0")["channel"].tolist() == NAMES


def test_a_selection_keeps_the_fields_of_what_it_selects():
    X, y = make_epochs(), [0, 1, 0, 1]
    pipeline = make_pipeline(sk.MultiscaleEntropy(scales=2), SelectKBest(k=2)).fit(X, y)
    kept = sk.tidy(pipeline[0], X)[np.tile(pipeline[1].get_support(), 4)]
    pd.testing.assert_frame_equal(sk.tidy(pipeline, X), kept.reset_index(drop=True))


def test_what_cannot_be_tidied(monkeypatch):
    X = eeg_like(2, 100)
    with pytest.raises(NotFittedError):
        sk.tidy(sk.LZTransformer(), X)
    with pytest.raises(ValueError, match="holds no measure"):
        sk.tidy(sk.Envelope().fit(X), X)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"skcomplexity\[pandas\]"):
        sk.tidy(sk.LZTransformer(), X)


def test_a_list_keeps_each_items_position_start_and_metadata():
    items = [make_epochs(), make_epochs().shift_time(2)[1:]]
    items[1].metadata = None
    measure = make_pipeline(sk.PickChannels(), sk.SlidingWindow(sk.KatzFDTransformer(), 400))
    table = sk.tidy(measure.fit(items), items).query("channel == 'Cz'")
    assert table["recording"].tolist() == [0] * 4 + [1] * 3
    assert table["epoch"].tolist() == [0, 2, 3, 4, 2, 3, 4]
    assert table["time"].tolist() == [1] * 4 + [3] * 3
    assert table["subject"].fillna("").tolist() == [*"vxyz", "", "", ""]


def test_times_survive_nested_windows_and_a_foreign_step():
    inner = sk.SlidingWindow(sk.KatzFDTransformer(), 100)
    X = make_epochs()
    nested = sk.SlidingWindow(inner, 200).fit(X)
    assert sk.tidy(nested, X)["time"][:4].tolist() == [-0.5, 0.5, 1.5, 2.5]
    assert sk.tidy(nested, X.get_data())["time"][:4].tolist() == [-0.5, 0.5, 1.5, 2.5]


def test_a_unions_weights_apply():
    X = make_epochs()
    union = make_union(sk.KatzFDTransformer(), sk.LZTransformer())
    union.set_params(transformer_weights={"lztransformer": 3}).fit(X)
    lz = sk.tidy(union, X).query("measure == 'lz'")["value"]
    assert_close(lz, 3 * sk.lempel_ziv_complexity(X).ravel())


def test_searches_nested_classifiers_and_sparse_output():
    X, y = make_epochs(), [0, 1, 0, 1]
    expected = sk.tidy(sk.KatzFDTransformer().fit(X), X)
    model = make_pipeline(sk.KatzFDTransformer(), sk.NearestPrototypeClassifier())
    for estimator in [
        GridSearchCV(model, {"katzfdtransformer__planar": [False]}, cv=2),
        make_pipeline(sk.PickChannels(), model),
        make_pipeline(sk.KatzFDTransformer(), FunctionTransformer(sparse.csr_array)),
    ]:
        pd.testing.assert_frame_equal(sk.tidy(estimator.fit(X, y), X), expected)


@pytest.mark.parametrize("wrap", [lambda nest: nest, lambda nest: sk.SlidingWindow(nest, 400)])
def test_a_step_without_names_keeps_them_only_where_a_column_follows_one_other(wrap):
    X = eeg_like(2, 400)

    def table(function):
        nest = make_pipeline(sk.InformationTransformer(), FunctionTransformer(function))
        return sk.tidy(wrap(nest).fit(X), X).query("epoch == 0").set_index("measure")["value"]

    plain = table(np.positive)
    assert table(np.fliplr).to_dict() == plain.to_dict()
    assert_close(table(np.log)[plain.index], np.log(plain))
    assert not set(table(lambda values: values.cumsum(axis=1)).index) & set(plain.index)
