import numpy as np
import pytest
from sklearn.base import clone

from skcomplexity import datasets


@pytest.fixture
def estimator(request):
    return clone(request.param)


@pytest.fixture(scope="session")
def bonn(recording):
    return datasets.fetch_bonn(recording("bonn/Z.zip").parents[1], download_if_missing=False)


@pytest.fixture(scope="session")
def z001(bonn):
    return bonn.data[0]


@pytest.fixture(scope="session")
def s001(bonn):
    return bonn.data[400]


@pytest.fixture(scope="session")
def michigan(recording):
    with np.load(recording("seizure/michigan_21ch_100hz.npz")) as file:
        return file["data"]
