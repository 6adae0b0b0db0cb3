"""A real cluster of worker processes, on loopback."""

import os

import dask.array as da
import mne
import pytest
from dask.distributed import Client, LocalCluster
from joblib import parallel_config

import skcomplexity as sk
from tests.contract.discovery import MEASURES, each, epochs, run
from tests.extraction.synthetic import make_raw, write
from tests.helpers import assert_same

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


@pytest.mark.parametrize("route", [through_joblib, through_map_blocks])
@each(MEASURES)
def test_the_cluster_gives_the_serial_result(client, estimator, route):
    assert_same(route(estimator.fit(X)), run(estimator, X))


@pytest.mark.parametrize("route", [through_joblib, through_map_blocks])
def test_the_workers_do_the_work(client, route):
    # Each process's cache counts the signals that were computed in it.
    sk.clear_cache()
    client.run(sk.clear_cache)
    route(sk.MultiscaleEntropy(scales=2).fit(X))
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
