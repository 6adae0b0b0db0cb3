"""The same estimator on a Dask cluster, in two ways. The signals are synthetic.

Needs ``pip install "dask[array,distributed]"``.
"""

import dask.array as da
import numpy as np
from dask.distributed import Client
from joblib import parallel_config

from skcomplexity import MultiscaleEntropy
from skcomplexity.datasets import make_eeg_states

if __name__ == "__main__":
    X, _ = make_eeg_states(n_epochs=20, random_state=0)
    measure = MultiscaleEntropy(scales=20).fit(X[:1])

    # For a real cluster, pass its scheduler's address instead.
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ):
        # Through joblib: the estimator's chunks of epochs become Dask tasks.
        with parallel_config(backend="dask"):
            features = measure.transform(X)

        # Through a lazy Dask array. Time is not chunked, because a measure needs whole epochs.
        blocks = da.from_array(X, chunks=(25, -1))
        lazy = blocks.map_blocks(
            measure.transform, chunks=(blocks.chunks[0], 20), meta=np.empty((0, 0))
        )
        np.testing.assert_array_equal(lazy.compute(), features)
    print(f"Both routes gave the same {features.shape} features of synthetic signals")
