"""A real cluster of worker processes, on loopback."""

import os

import dask.array as da
import mne
import pytest
from dask.distributed import Client, LocalCluster
from joblib import parallel_config
from sklearn.pipeline import make_pipeline, make_union

import skcomplexity as sk
from tests.contract.discovery import MEASURES, each, epochs, run
from tests.extraction.synthetic import make_raw, write
from tests.helpers import assert_same, run_python
from tests.io import test_provenance as annotated

X = epochs(8)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    scheduler = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, processes=True, scheduler_kwargs=scheduler, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def through_joblib(measure):
    with parallel_config(backend="dask"):
        return measure.transform(X)


def through_map_blocks(measure):
    width = len(measure.get_feature_names_out())
    blocks = da.from_array(X, chunks=(2, -1, -1))
    return blocks.map_blocks(
        measure.transform, drop_axis=2, chunks=(2, width), dtype=float
    ).compute()


@each(MEASURES)
def test_the_cluster_gives_the_serial_result(client, estimator):
    assert_same(through_joblib(estimator.fit(X)), run(estimator, X))


@pytest.mark.parametrize("route", [through_joblib, through_map_blocks])
def test_the_workers_do_the_work(client, route):
    # Each process's cache counts the signals that were computed in it.
    sk.clear_cache()
    client.run(sk.clear_cache)
    measure = sk.MultiscaleEntropy(scales=2)
    assert_same(route(measure.fit(X)), run(measure, X))
    assert sum(client.run(lambda: sk.cache_info().misses).values()) >= 8 * 12
    assert sk.cache_info().misses == 0


def test_workers_read_a_cohorts_files_for_themselves(client, tmp_path):
    paths = [write(make_raw(seed=seed), tmp_path / f"{seed}_raw.fif") for seed in range(4)]

    def preprocess(raw):
        return raw.set_annotations(mne.Annotations(0, 20, str(os.getpid())))

    with parallel_config(backend="dask"):
        result = sk.extract_features(
            sk.LZTransformer(), paths, 5, preprocess=preprocess, memory=tmp_path
        )
    assert_same(result.features, sk.extract_features(sk.LZTransformer(), paths, 5).features)
    assert set(result.metadata["label"].astype(int)) <= set(client.run(os.getpid).values())


@pytest.mark.filterwarnings("ignore:PickChannels leaves")
@pytest.mark.parametrize("first", [sk.PickChannels(), sk.BandpassFilter(low=1, nan_policy="omit")])
def test_the_metadata_reaches_the_workers_and_comes_back(client, first):
    X = annotated.cut(annotated.make_raw((350, 5, "BAD_x")))
    union = make_union(
        sk.KatzFDTransformer(nan_policy="omit"), sk.SpecEnTransformer(nan_policy="omit")
    )
    pipeline = make_pipeline(first, union).set_output(transform="pandas")
    serial = pipeline.fit_transform(X)
    with parallel_config(backend="dask"):
        assert pipeline.set_params(featureunion__n_jobs=2).fit_transform(X).equals(serial)
    signals = first.transform(X)
    assert client.submit(first.transform, X).result().provenance == signals.provenance
    assert client.scatter(signals[1:]).result().hints == signals.hints


def test_arrays_that_differ_only_in_their_metadata_stay_apart(client):
    raws = [annotated.make_raw(), annotated.make_raw().rename_channels({"E0": "C3"})]
    futures = [client.scatter(sk.PickChannels().fit_transform(raw)) for raw in raws]
    assert futures[0].key != futures[1].key
    assert [future.result().provenance.ch_names[0] for future in futures] == ["E0", "C3"]


OLDER_THAN_DASK = """
import sys, mne, numpy as np, skcomplexity as sk
raw = mne.io.RawArray(np.ones((1, 500)), mne.create_info(["C3"], 100, "eeg"), verbose="error")
X = sk.PickChannels().fit_transform(raw)
assert "distributed" not in sys.modules
from dask.sizeof import sizeof
from distributed.protocol import deserialize, serialize
sizeof(X)  # as joblib's backend does
print(*deserialize(*serialize(X)).provenance.ch_names)
"""


def test_an_array_that_is_older_than_the_import_of_dask():
    assert run_python("-c", OLDER_THAN_DASK).strip() == "C3"
