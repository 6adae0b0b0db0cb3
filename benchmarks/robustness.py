"""How far each nuisance moves each measure on real EEG, for docs/robustness.md."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from harness import best_times
from nuisances import resting_eeg, shifts, with_gaps
from scipy.signal import resample_poly
from scipy.stats import rankdata
from sklearn.base import clone
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import GroupKFold, cross_val_predict
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import skcomplexity as sk

SFREQ = 256
#: Each row's measure, and which of its features to show.
MEASURES = {
    "Sample entropy": (sk.SampEnTransformer(), 0),
    "Sample entropy at scale 5": (sk.MultiscaleEntropy(scales=[5]), 0),
    "Sample entropy in alpha": (
        sk.FrequencyBands(sk.SampEnTransformer(), SFREQ, {"a": (8, 13)}),
        0,
    ),
    "Approximate entropy": (sk.ApEnTransformer(), 0),
    "Fuzzy entropy": (sk.FuzzyEnTransformer(), 0),
    "Distribution entropy": (sk.DistEnTransformer(), 0),
    "Permutation entropy": (sk.PermEnTransformer(), 0),
    "Statistical complexity": (sk.StatisticalComplexityTransformer(), 0),
    "Dispersion entropy": (sk.DispEnTransformer(), 0),
    "Lempel-Ziv": (sk.LZTransformer(), 0),
    "Information": (sk.InformationTransformer(), 2),
    "SVD entropy": (sk.SVDEnTransformer(), 0),
    "Spectral entropy": (sk.SpecEnTransformer(), 0),
    "Renyi entropy": (sk.TimeFrequencyRenyiTransformer(), 0),
    "Wavelet packets": (sk.WaveletPacketComplexity(), 0),
    "Higuchi": (sk.HiguchiFDTransformer(), 0),
    "Katz": (sk.KatzFDTransformer(), 0),
    "Petrosian": (sk.PetrosianFDTransformer(), 0),
    "DFA": (sk.DFATransformer(), 0),
    "Multifractal width": (sk.MFDFATransformer(), -1),
    "Hurst": (sk.HurstTransformer(), 0),
    "Hjorth mobility": (sk.HjorthTransformer(), 0),
    "Line length": (sk.LineLengthTransformer(), 0),
    "Zero crossings": (sk.ZeroCrossingsTransformer(), 0),
    "Time asymmetry": (sk.TimeAsymmetryTransformer(), 0),
    "Correlation dimension": (sk.CorrelationDimensionTransformer(), 0),
    "Lyapunov exponent": (sk.LyapunovTransformer(), 0),
    "RQA determinism": (sk.RQATransformer(), 1),
    "Relative alpha power": (sk.BandPowerTransformer(SFREQ, relative="bands"), 2),
    "Spectral slope": (sk.SpectralSlopeTransformer(SFREQ), 0),
    "Multichannel Lempel-Ziv": (sk.MultichannelLZTransformer(), 0),
    "Coalition entropy": (sk.CoalitionEntropyTransformer(), 0),
    "Omega": (sk.OmegaTransformer(), 0),
    "Multivariate sample entropy": (sk.MultivariateSampEnTransformer(), 0),
    "Multivariate dispersion entropy": (sk.MultivariateDispEnTransformer(), 0),
    "wSMI at 32 ms": (sk.SymbolicMITransformer(delay=8), 0),
    "Transfer entropy": (sk.TransferEntropyTransformer(), 0),
    "Log-covariance": (sk.LogCovarianceTransformer(), 1),
}

X = resting_eeg(SFREQ)
sd = X.std(axis=-1, keepdims=True)
times = np.arange(X.shape[-1])
NUISANCES = {
    "1 gap": with_gaps(X, 1),
    "5 gaps": with_gaps(X, 5),
    "20 gaps": with_gaps(X, 20),
    "Half the length": X[..., : len(times) // 2],
    "Twice the rate": resample_poly(X, 2, 1, axis=-1),
    "Line noise": X + 0.3 * np.sqrt(2) * sd * np.sin(2 * np.pi * 50 * times / SFREQ),
    "White noise": X + 0.1 * sd * np.random.default_rng(0).normal(size=X.shape),
    "One spike": X + 20 * sd * np.exp(-(((times - 1000) / 3) ** 2)),
    "Low resolution": np.rint(X / sd * 4) * sd / 4,
}
power = make_union(sk.BandPowerTransformer(SFREQ), sk.SpectralSlopeTransformer(SFREQ))
SPECTRA = power.fit_transform(X.reshape(-1, len(times)))


def explained(values):
    """The fraction of the variance that five bands and the slope predict for other subjects."""
    values = rankdata(values)  # so that a few channels with artefacts do not decide it
    n_each = len(values) // len(X)
    spectra = SPECTRA.reshape(len(values), -1, SPECTRA.shape[1]).mean(axis=1)
    spectra = rankdata(spectra, axis=0)
    model = make_pipeline(StandardScaler(), RidgeCV(np.logspace(-3, 3, 7)))
    subjects = np.arange(len(X)).repeat(n_each)
    guesses = cross_val_predict(model, spectra, values, groups=subjects, cv=GroupKFold(10))
    return max(1 - np.mean((values - guesses) ** 2) / values.var(), 0)


def row_of(template, feature):
    is_joint = "between" in sk.describe_features(clone(template).fit(X[:2]))["family"].iloc[0]

    def used(signals):
        return signals if is_joint else signals[:, :1]

    measure = clone(template).set_params(nan_policy="omit", cache=False).fit(used(X))
    clean = measure.transform(used(X))[:, feature]
    row = {}
    for name, signals in NUISANCES.items():
        fitted = measure
        if name == "Twice the rate" and getattr(measure, "sfreq", None):
            fitted = clone(measure).set_params(sfreq=2 * SFREQ).fit(used(signals))
        row[name] = shifts(clean, fitted.transform(used(signals))[:, feature])
    every_channel = (
        clean if is_joint else measure.transform(X.reshape(-1, 1, len(times)))[:, feature]
    )
    row["Explained by the spectrum (%)"] = 100 * explained(every_channel)
    inputs = (np.ascontiguousarray(used(one)[:16]) for one in (NUISANCES["5 gaps"], X))
    seconds, _ = best_times(*(lambda one=one: measure.transform(one) for one in inputs), budget=0.1)
    return row | {"Time with 5 gaps": seconds[0] / seconds[1]}


warnings.simplefilter("ignore")
table = pd.DataFrame({name: row_of(*measure) for name, measure in MEASURES.items()}).T
print("| Measure |", " | ".join(table), "|\n|---|" + "--:|" * table.shape[1])
for name, (*moves, percent, cost) in table.iterrows():
    cells = (f"{round(move, 1) + 0:.1f}" for move in moves)
    print(f"| {name} |", " | ".join(cells), f"| {percent:.0f} | {cost:.1f} |")

figure, (left, right) = plt.subplots(
    1, 2, figsize=(9, 9.5), width_ratios=[4, 1], sharey=True, layout="constrained"
)
sizes = abs(table[list(NUISANCES)])
image = left.imshow(sizes, cmap="YlOrRd", vmin=0, vmax=3, aspect="auto")
left.set_xticks(range(len(NUISANCES)), NUISANCES, rotation=35, ha="left")
left.set_yticks(range(len(table)), table.index)
left.xaxis.tick_top()
figure.colorbar(
    image,
    location="bottom",
    extend="max",
    pad=0.01,
    aspect=35,
    label="Size of the shift, in between-subject SDs",
)
right.barh(range(len(table)), table["Explained by the spectrum (%)"], color="#0072B2")
right.set(xlim=(0, 100), xlabel="Variance that band\npower and the slope\nexplain (%)")
right.xaxis.set_label_position("top")
right.xaxis.tick_top()
figure.savefig(Path(__file__).parents[1] / "docs" / "figures" / "robustness.png")
