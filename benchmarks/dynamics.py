"""Nonlinear dynamics and the further measures beside each peer that has them, on Bonn epochs."""

import antropy
import EntropyHub
import neurokit2
import nolds
import numpy as np
import ordpy
from harness import SFREQ, Report, best_times, describe_machine, filtered_bonn, loop
from MFDFA import MFDFA
from mne_features import univariate
from pyunicorn.timeseries import RecurrencePlot
from scipy.signal import welch

import skcomplexity as sk

describe_machine("neurokit2", "nolds", "pyunicorn", "EntropyHub", "MFDFA", "antropy", "ordpy")
every, report = filtered_bonn(), Report()
few = np.ascontiguousarray(every[::25])
RADII, SIZES = np.geomspace(0.25, 1, 9), 16 * 2 ** np.arange(5)
ORDERS = np.delete(np.arange(-5, 6), 5)  # the peer drops q = 0


def compare(work, measure, peer_name, peer, floor=1, X=few, n_peer=2, **options):
    report.compare(work, measure, X, peer_name, loop(peer), floor, n_peer, **options)


def nolds_dimension(x):
    return nolds.corr_dim(x, 5, 10, RADII * x.std(), fit="poly")


def neurokit_dimension(x):
    return neurokit2.fractal_correlation(x, 10, 5, len(RADII))[0]


def unicorn(x, **size):
    plot = RecurrencePlot(x, dim=3, tau=10, silence_level=2, **size)
    diagonal = (
        plot.determinism(),
        plot.average_diaglength(),
        plot.max_diaglength(),
        plot.diag_entropy(),
    )
    return plot.recurrence_rate(), *diagonal, plot.laminarity(), plot.trapping_time()


def multifractal(x):
    exponents = np.polyfit(np.log(SIZES), np.log(MFDFA(x, SIZES, q=ORDERS)[1]), 1)[0]
    return *exponents, np.ptp(np.gradient(ORDERS * exponents) / np.gradient(ORDERS))


def slope(x):
    frequencies, density = welch(x, SFREQ)
    kept = (frequencies >= 1) & (frequencies <= 40)
    return np.polyfit(np.log(frequencies[kept]), np.log(density[kept]), 1)[0]


measure = sk.CorrelationDimensionTransformer(delay=10)
compare("Correlation dimension", measure, "nolds", nolds_dimension, 15, same=False)
compare("Correlation dimension", measure, "NeuroKit2", neurokit_dimension, 15, same=False)
measure = sk.LyapunovTransformer(delay=10)
compare(
    "Lyapunov",
    measure,
    "NeuroKit2",
    lambda x: neurokit2.complexity_lyapunov(x, 10, 5, separation=50)[0],
    20,
)
compare(
    "Lyapunov", measure, "nolds", lambda x: nolds.lyap_r(x, 5, 10, 50, fit="poly"), 20, rtol=1e-5
)
measure = sk.RQATransformer(delay=10, theiler=0, r=0.5)
compare(
    "RQA, fixed radius",
    measure,
    "pyunicorn",
    lambda x: unicorn(x, threshold=0.5 * x.std()),
    20,
    rtol=1e-4,
)
measure = sk.RQATransformer(delay=10, theiler=0)
compare(
    "RQA, fixed rate",
    measure,
    "pyunicorn",
    lambda x: unicorn(x, recurrence_rate=0.05),
    20,
    same=False,
)
measure = sk.DistEnTransformer()
compare("DistEn", measure, "EntropyHub", lambda x: EntropyHub.DistEn(x, 2, 1, 64)[0], 30)
compare(
    "DistEn",
    measure,
    "NeuroKit2",
    lambda x: neurokit2.entropy_distribution(x, 1, 2, 64)[0],
    30,
    same=False,
)
compare("MFDFA", sk.MFDFATransformer(q=ORDERS), "MFDFA", multifractal, 3, every, 20)

many = {"X": every, "n_peer": 20}
measure = sk.StatisticalComplexityTransformer()
compare(
    "Statistical complexity", measure, "ordpy", lambda x: ordpy.complexity_entropy(x, 5)[1], **many
)
compare(
    "Renyi PermEn",
    sk.PermEnTransformer(alpha=2),
    "ordpy",
    lambda x: ordpy.renyi_entropy(x, 2, 5),
    **many,
)
measure = sk.DispEnTransformer(3, fluctuation=True)
compare(
    "Fluctuation DispEn",
    measure,
    "EntropyHub",
    lambda x: EntropyHub.DispEn(x, 3, 1, 6, Fluct=True)[0],
    **many,
)
compare("Spectral slope", sk.SpectralSlopeTransformer(SFREQ), "SciPy", slope, **many)
measure = sk.LineLengthTransformer(relative=False)
report.compare("Line length", measure, every, "mne-features", univariate.compute_line_length, 1)
measure = sk.ZeroCrossingsTransformer(center=False)
report.compare("Zero crossings", measure, every, "antropy", antropy.num_zerocross, 1)
measure, peer = (
    sk.BandPowerTransformer(SFREQ, log=False, window=256),
    univariate.compute_pow_freq_bands,
)
edges = np.array([0.5, 4, 8, 13, 30, 45])
report.compare(
    "Band power", measure, every, "mne-features", lambda X: peer(SFREQ, X, edges), 1, same=False
)

x = every[0]
for work, ours, theirs in [
    ("Delay", lambda: sk.estimate_delay(x), lambda: neurokit2.complexity_delay(x, 50)),
    (
        "Dimension",
        lambda: sk.estimate_dimension(x, 10),
        lambda: neurokit2.complexity_dimension(x, 10, 10, "fnn"),
    ),
    (
        "39 IAAFT surrogates",
        lambda: sk.surrogates(x, random_state=0),
        lambda: [neurokit2.signal_surrogate(x, "IAAFT", random_state=seed) for seed in range(39)],
    ),
]:
    times, _ = best_times(ours, theirs)
    report.row(work, times[0], "NeuroKit2 (another convention)", times[1], 1)
report.finish()
