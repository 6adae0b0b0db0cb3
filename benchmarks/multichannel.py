"""Measures of several channels beside the peers, on 2,500 samples of the Michigan recording."""

import math
import tracemalloc
import warnings
from contextlib import redirect_stdout
from functools import partial
from itertools import permutations

import EntropyHub
import mne
import neurokit2
import numpy as np
import pyinform
from harness import Report, describe_machine, duration, loop, michigan, timed
from mne_connectivity import wsmi

import skcomplexity as sk

np.math = math  # EntropyHub needs it, and NumPy 2 dropped it
warnings.filterwarnings("ignore", ".*saturate")
mne.set_log_level("error")
good = np.delete(michigan(), [10, 11], axis=0)
X = np.ascontiguousarray(good.reshape(19, -1, 2500).swapaxes(0, 1))
standardized = (X - X.mean(axis=2, keepdims=True)) / X.std(axis=2, keepdims=True)


def connectivity(epoch):
    epochs = mne.EpochsArray(epoch[None], mne.create_info(len(epoch), 100, "eeg"))
    matrix = wsmi(epochs, kernel=3, tau=1, average=True).get_data("dense").squeeze()
    return matrix.T[np.triu_indices(len(epoch), 1)]


def transfer(epoch):
    symbols = sk.binarizers.OrdinalSymbolizer().fit_transform(epoch)
    return [pyinform.transfer_entropy(*pair, k=1) for pair in permutations(symbols, 2)]


def sample_entropy(epoch):
    return EntropyHub.MvSampEn(epoch.T, np.full(4, 2), np.ones(4, int), 0.6)[0]


def dispersion_entropy(epoch):
    sizes = np.full(len(epoch), 2), np.ones(len(epoch), int)
    with redirect_stdout(None):  # it prints its progress
        return EntropyHub.MvDispEn(epoch.T, *sizes, c=6, Methodx="v2")[0][-1]


describe_machine("mne-connectivity", "neurokit2", "EntropyHub", "pyinform")
report = Report()
compare = report.compare
compare("wSMI", sk.SymbolicMITransformer(), X, "mne-connectivity", loop(connectivity), 40, 2)
compare("Transfer entropy", sk.TransferEntropyTransformer(), X, "pyinform", loop(transfer), 1, 2)
for kind, floor in (("amplitude", 1), ("synchrony", 30)):
    measure = sk.CoalitionEntropyTransformer(kind, normalize=False)
    peer = loop(lambda epoch, kind=kind: neurokit2.entropy_coalition(epoch, kind)[0])
    compare(f"Coalition entropy, {kind}", measure, X, "NeuroKit2", peer, floor, 1, same=False)
measure, four = sk.MultivariateSampEnTransformer(), standardized[:4, :4].copy()
compare("mvSE, 4 channels", measure, four, "EntropyHub", loop(sample_entropy), 100, 1, same=False)
measure = sk.MultivariateDispEnTransformer()
compare("mvDE", measure, X, "EntropyHub", loop(dispersion_entropy), 300, 1)

pci = sk.PCITransformer((-0.4, -0.05), (0, 0.3), 1000, -0.4, cache=False)
noise = np.random.default_rng(0).standard_normal((1, 60, 700))
pci.fit_transform(noise)
tracemalloc.start()
pci.transform(noise)
n_bytes = tracemalloc.get_traced_memory()[1]
tracemalloc.stop()
seconds, _ = timed(lambda: pci.transform(noise))
print(f"\nPCIst of 60 x 700 synthetic samples: {duration(seconds)}, {n_bytes / 1e6:.1f} MB")
report.missed += ["PCIst's memory"] * (n_bytes >= 50e6)

print("\n| Measure | 19 channels | 64 | 256 |\n|---|--:|--:|--:|")
for name, measure in {
    "LZc": sk.MultichannelLZTransformer(),
    "ACE": sk.CoalitionEntropyTransformer(),
    "SCE": sk.CoalitionEntropyTransformer("synchrony"),
    "Omega": sk.OmegaTransformer(),
    "mvSE, full": sk.MultivariateSampEnTransformer(),
    "mvSE, joint": sk.MultivariateSampEnTransformer(method="joint"),
    "mvDE": sk.MultivariateDispEnTransformer(),
    "PCIst": pci,
    "wSMI": sk.SymbolicMITransformer(),
    "Transfer entropy": sk.TransferEntropyTransformer(),
    "Log-covariance": sk.LogCovarianceTransformer(),
}.items():
    cells = []
    for n_channels in (19, 64, 256):  # further channels are later parts of the recording
        epoch = standardized.reshape(1, -1, 2500)[:, :n_channels]
        measure.set_params(cache=False).fit(epoch[:, :2]).transform(epoch[:, :2])
        call = partial(measure.fit_transform, epoch)
        cells.append(duration(min(timed(call)[0] for _ in range(2))))
    print(f"| {name} |", " | ".join(cells), "|", flush=True)
report.finish()
