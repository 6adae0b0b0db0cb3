"""Sample, permutation and Lempel-Ziv entropy beside the peers, on filtered Bonn epochs."""

import antropy
import EntropyHub
import lzcomplexity
import neurokit2
import numpy as np
from harness import Report, best_times, describe_machine, filtered_bonn, loop
from mne_features import univariate

import skcomplexity as sk


def antropy_sampen(x, m=2):
    return antropy.sample_entropy(x, m, 0.15 * x.std())


def antropy_multiscale(x):
    r = 0.15 * x.std()
    series = (x[: len(x) // s * s].reshape(-1, s).mean(axis=1) for s in range(1, 21))
    return [antropy.sample_entropy(coarse, 2, r) for coarse in series]


def antropy_lz(x):
    return antropy.lziv_complexity(x > np.median(x), normalize=True)


def antropy_permen(x):
    return antropy.perm_entropy(x, 5, normalize=True)


def lzcomplexity_count(x):
    text = ((x > np.median(x)).view(np.uint8) + ord("0")).tobytes()  # its quickest input
    return len(lzcomplexity.factorization(text)[1]) - 1


describe_machine("antropy", "neurokit2", "EntropyHub", "mne-features", "lzcomplexity")
X, report = filtered_bonn(), Report()
short, long = X[:, 1024:2048].reshape(-1, 256), X.ravel()[None, :100_000]
compare = report.compare

compare("SampEn", sk.SampEnTransformer(), X, "antropy", loop(antropy_sampen), 146, 25)
peer = loop(lambda x: neurokit2.entropy_sample(x, dimension=2, tolerance=0.15 * x.std())[0])
compare("SampEn", sk.SampEnTransformer(), X, "NeuroKit2", peer, n_peer=10)
peer = loop(lambda x: EntropyHub.SampEn(x, m=2, r=0.15 * x.std())[0][2])
compare("SampEn", sk.SampEnTransformer(), X, "EntropyHub", peer, n_peer=5)
measure = sk.SampEnTransformer(r=0.2 * np.sqrt(4097 / 4096))
compare("SampEn, r=0.2", measure, X, "mne-features", univariate.compute_samp_entropy, n_peer=10)
peer = loop(lambda x: antropy_sampen(x, 3))
compare("SampEn, m=3", sk.SampEnTransformer(m=3), X, "antropy", peer, n_peer=25)
compare("SampEn, 256 samples", sk.SampEnTransformer(), short, "antropy", loop(antropy_sampen))
compare(
    "SampEn, 100,000 samples", sk.SampEnTransformer(), long, "antropy", loop(antropy_sampen), 100
)
compare("Multiscale SampEn", sk.MultiscaleEntropy(), X, "antropy", loop(antropy_multiscale), 30, 25)

compare("LZ", sk.LZTransformer(), X, "antropy", loop(antropy_lz), 20)
measure = sk.LZTransformer(normalize=False)
compare("LZ", measure, X, "lzcomplexity", loop(lzcomplexity_count), 2.5)
peer = loop(lambda x: neurokit2.complexity_lempelziv(x, symbolize="median")[0])
compare("LZ", sk.LZTransformer(), X, "NeuroKit2", peer, n_peer=5)
compare("LZ, 256 samples", sk.LZTransformer(), short, "antropy", loop(antropy_lz))
compare("LZ, 100,000 samples", sk.LZTransformer(), long, "antropy", loop(antropy_lz), 300)

compare("PermEn", sk.PermEnTransformer(), X, "antropy", loop(antropy_permen), 12)
peer = loop(lambda x: neurokit2.entropy_permutation(x, dimension=5)[0])
compare("PermEn", sk.PermEnTransformer(), X, "NeuroKit2", peer, n_peer=25)
peer = loop(lambda x: EntropyHub.PermEn(x, m=5, Logx=np.e)[0][-1])
compare("PermEn", sk.PermEnTransformer(normalize=False), X, "EntropyHub", peer, n_peer=5)
peer = loop(lambda x: antropy.perm_entropy(x, 3, normalize=True))
compare("PermEn, m=3", sk.PermEnTransformer(m=3), X, "antropy", peer)
compare("PermEn, 256 samples", sk.PermEnTransformer(), short, "antropy", loop(antropy_permen))

million = X.ravel()[None, : 10**6]
measure = sk.SampEnTransformer(cache=False).fit(million)
times, _ = best_times(lambda: measure.transform(million), lambda: antropy_sampen(long[0]))
report.row("SampEn, 1,000,000 samples", times[0], "antropy on 100,000", times[1], 2)

gapped = X.copy()
for x in gapped:  # ten gaps that cover 5%
    x[np.random.default_rng(0).choice(204, 10, replace=False)[:, None] * 20 + np.arange(20)] = (
        np.nan
    )
measure = sk.SampEnTransformer(nan_policy="omit", cache=False).fit(X)
times, _ = best_times(lambda: measure.transform(gapped), lambda: measure.transform(X))
report.row("SampEn, 5% in gaps", times[0] / len(X), "ours without gaps", times[1] / len(X), 1 / 1.3)
report.finish()
