"""Every other measure beside each Python peer that has it, on filtered Bonn epochs."""

import antropy
import EntropyHub
import neurokit2
import numpy as np
import ordpy
from harness import SFREQ, Report, describe_machine, filtered_bonn, loop
from mne_features import univariate

import skcomplexity as sk

describe_machine("antropy", "neurokit2", "EntropyHub", "mne-features", "ordpy")
X, report = filtered_bonn(), Report()


def compare(work, measure, peer_name, peer, floor=1, **options):
    report.compare(work, measure, X, peer_name, peer, floor, **options)


def neurokit(name, **params):
    return loop(lambda x: getattr(neurokit2, name)(x, **params)[0])


compare("ApEn", sk.ApEnTransformer(), "antropy", loop(antropy.app_entropy), 40, n_peer=20)
peer = loop(lambda x: neurokit2.entropy_fuzzy(x / x.std(), dimension=2, tolerance=0.2)[0])
report.compare("FuzzyEn, n=1", sk.FuzzyEnTransformer(n=1), X[::25], "NeuroKit2", peer, 20, 2)
peer = loop(lambda x: EntropyHub.FuzzEn(x / x.std(), m=2, r=(0.2, 2))[0][1])
report.compare("FuzzyEn", sk.FuzzyEnTransformer(), X[::25], "EntropyHub", peer, 1, 1)

peer = loop(lambda x: EntropyHub.DispEn(x, m=2, c=6)[0])
compare("DispEn", sk.DispEnTransformer(), "EntropyHub", peer, n_peer=10)
peer = neurokit("entropy_dispersion", dimension=2)
compare("DispEn", sk.DispEnTransformer(), "NeuroKit2", peer, n_peer=10, same=False)
peer = loop(lambda x: ordpy.weighted_permutation_entropy(x, dx=5))
compare("Weighted PermEn", sk.PermEnTransformer(weighted=True), "ordpy", peer, n_peer=10)
peer = neurokit("entropy_permutation", dimension=5, weighted=True)
compare("Weighted PermEn", sk.PermEnTransformer(weighted=True), "NeuroKit2", peer, n_peer=10)

for method, window in (("fft", None), ("welch", 256)):
    compare(
        f"SpecEn, window={window}",
        sk.SpecEnTransformer(window=window),
        "antropy",
        lambda X, method=method: antropy.spectral_entropy(X, SFREQ, method, normalize=True),
    )
compare(
    "SpecEn, window=256",
    sk.SpecEnTransformer(window=256),
    "mne-features",
    lambda X: univariate.compute_spect_entropy(SFREQ, X),
    same=False,
)
peer = loop(lambda x: antropy.svd_entropy(x, normalize=True))
compare("SVDEn", sk.SVDEnTransformer(center=False), "antropy", peer)
compare(
    "SVDEn, m=10",
    sk.SVDEnTransformer(10, center=False),
    "antropy",
    loop(lambda x: antropy.svd_entropy(x, 10, normalize=True)),
)

compare("Higuchi", sk.HiguchiFDTransformer(), "antropy", loop(antropy.higuchi_fd))
peer = univariate.compute_higuchi_fd
compare("Higuchi", sk.HiguchiFDTransformer(), "mne-features", peer, same=False)
compare("Katz", sk.KatzFDTransformer(), "antropy", antropy.katz_fd, 3)
compare("Katz", sk.KatzFDTransformer(), "antropy, looped", loop(antropy.katz_fd), 3)
compare("Petrosian", sk.PetrosianFDTransformer(), "antropy", antropy.petrosian_fd, 3)
compare("DFA", sk.DFATransformer(), "antropy", loop(antropy.detrended_fluctuation), 5)
peer = univariate.compute_hurst_exp
compare("Hurst", sk.HurstTransformer(), "mne-features", peer, n_peer=5, same=False)
compare(
    "Hurst", sk.HurstTransformer(), "NeuroKit2", neurokit("fractal_hurst"), n_peer=10, same=False
)
compare(
    "Hjorth", sk.HjorthTransformer(), "antropy", lambda X: np.transpose(antropy.hjorth_params(X))
)
report.finish()
