import tracemalloc

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, near, tied_channels


def pci(epoch, n_baseline):
    return sk.perturbational_complexity(epoch, (0, n_baseline), (n_baseline, epoch.shape[1]), 1, 0)


@pytest.mark.parametrize(
    ("epoch", "expected"), [("T", 5.120408), ("M", 4.864), ("G", 22.4972)], indirect=["epoch"]
)
def test_pci_reference_values(epoch, expected):
    if epoch.shape[1] == 17:
        assert pci(epoch, 7) == near(expected)
    else:
        assert pci(epoch - epoch[:, :500].mean(axis=1, keepdims=True), 500) == near(expected)
        assert pci(epoch, 500) == 0


def test_pci_of_an_evoked(recording):
    target = mne.read_evokeds(
        recording("erp_core/sub-015_ses-P3_task-P3_ave.fif"), 0, verbose=False
    )
    assert sk.perturbational_complexity(target, (-0.2, 0), (0, 0.6)) == near(47.308239)
    fitted = sk.PCITransformer((-0.1, 0), (0, 0.6)).fit(target)
    assert_close(fitted.transform(target), fitted.transform(target.crop(-0.15)))
    with pytest.raises(ValueError, match=r"baseline must be a window .* from -0\.1"):
        sk.perturbational_complexity(target, (-0.2, 0), (0, 0.6))


@given(tied_channels(1), st.integers(3, 10))
def test_pci_equals_the_definition(X, n_baseline):
    X[:, n_baseline:] *= 2
    expected = naive.perturbational_complexity(X[:, :n_baseline], X[:, n_baseline:])
    assert_close(pci(X, n_baseline), expected)


def test_pci_of_noise_is_not_zero_ignores_a_rotation_and_needs_little_memory():
    rng = np.random.default_rng(0)
    X, options = rng.standard_normal((60, 700)), ((-0.4, -0.05), (0, 0.3), 1000, -0.4)
    value = sk.perturbational_complexity(X[:20], *options)
    assert 30 < value < 140
    rotation = np.linalg.qr(rng.standard_normal((20, 20)))[0]
    assert_close(sk.perturbational_complexity(1e-6 * rotation @ X[:20], *options), value)
    tracemalloc.start()
    sk.perturbational_complexity(X, *options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
