"""The study of Jones et al. (2002), from single trials to Figure 7 and Table I. Needs MNE.

The paper's recordings are not public, so it runs on a synthetic experiment with a planted effect.
With --uci it runs on averages from the UCI EEG Database instead.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from skcomplexity import datasets, stats


def low_pass_and_decimate(instance):
    """Filter at 32 Hz and decimate to 64 Hz, as the paper does, though some aliasing remains."""
    instance.filter(None, 32, method="iir")
    return instance.decimate(4, verbose="error")


def synthetic_averages(n_subjects, effect):
    """Each condition's list of Evoked (one per subject), the subjects' groups, and the Info."""
    experiment = datasets.make_oddball(n_subjects, effect=effect, random_state=0)
    info = mne.create_info(experiment.ch_names, experiment.sfreq, "eeg")
    sites = dict(zip(experiment.ch_names, experiment.positions, strict=True))
    info.set_montage(mne.channels.make_dig_montage(sites, coord_frame="head"))
    codes = {"target": 1, "non-target": 2, "novel": 3}
    events = np.array([[256 * i, 0, codes[name]] for i, name in enumerate(experiment.conditions)])

    averages, n_rejected = {name: [] for name in codes}, 0
    for trials in experiment.data:
        epochs = mne.EpochsArray(trials, info, events, experiment.times[0], codes)
        # The paper's limit is on the amplitude; MNE's `reject` would be peak to peak.
        too_large = np.abs(trials).max(axis=(1, 2)) > 75e-6
        n_rejected += too_large.sum()
        epochs = low_pass_and_decimate(epochs.drop(too_large))
        for name in codes:
            averages[name].append(epochs[name].average())
    print(f"Rejected {n_rejected} of {experiment.artifacts.size} synthetic trials above 75 µV")
    return averages, experiment.groups, info


def uci_averages(path):
    """Each condition's list of Evoked, the subjects' groups, and the scalp channels' names."""
    file = np.load(path)
    on_scalp = ~np.isin(file["channels"], ["X", "Y", "nd"])
    info = mne.create_info(file["channels"][on_scalp].tolist(), 256, "eeg")
    volts = 1e-6 * file["erp_train"][:, :, on_scalp].astype(float)
    averages = {
        name: [low_pass_and_decimate(mne.EvokedArray(data, info)) for data in volts[:, index]]
        for index, name in enumerate(file["conditions"].tolist())
    }
    return averages, file["group"], info["ch_names"]


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--subjects", type=int, default=15, help="synthetic subjects in each group")
parser.add_argument("--effect", type=float, default=1.0, help="the size of the planted effect")
parser.add_argument(
    "--uci",
    type=Path,
    help="an .npz of erp_train (subject, condition, channel, time; µV at 256 Hz), group, "
    "conditions and channels",
)
parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
args = parser.parse_args()
mne.set_log_level("error")

if args.uci:
    source = "UCI EEG Database (Begleiter)"
    averages, groups, positions = uci_averages(args.uci)
else:
    source = f"Synthetic oddball experiment, planted effect {args.effect:g}"
    averages, groups, positions = synthetic_averages(args.subjects, args.effect)
print(source)

# The paper reduces each subject's time course of complexity to its first principal component.
method = make_pipeline(
    sk.SurfaceLaplacianMap(positions), sk.WaveletPacketComplexity(ndim=2), PCA(1)
)
figure, axes = plt.subplots(1, len(averages), figsize=(11, 4), layout="constrained")
names = list(dict.fromkeys(groups.tolist()))
for ax, (condition, subjects) in zip(axes, averages.items(), strict=True):
    component = method.fit_transform(subjects)[:, 0]
    print(f"\n{condition}: {stats.permutation_t_test(component, groups, random_state=0)}")
    ax.boxplot([component[groups == name] for name in names], tick_labels=names)
    ax.set(title=condition, xlabel="Group", ylabel="Complexity, component 1 (nats)")
figure.suptitle(source)
args.out.mkdir(parents=True, exist_ok=True)
path = args.out / ("uci_groups.png" if args.uci else "oddball_groups.png")
figure.savefig(path)
print(f"\nThe figure is in {path}")
