"""Scalp-map complexity beside the potential, as in Figure 6 of Jones et al. (2002).

Downloads five subjects of ERP CORE (270 kB) unless they are in the data folder, or --synthetic is
given. Needs MNE.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import CenteredNorm
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from skcomplexity import datasets, plot

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--synthetic", action="store_true", help="run offline, on synthetic averages")
parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
args = parser.parse_args()

CONDITIONS = ["target", "non-target"]
if args.synthetic:
    erp = datasets.make_oddball(2, artifact_rate=0, random_state=0)
    averages = np.stack([erp.data[:, erp.conditions == c].mean(axis=1) for c in CONDITIONS], axis=1)
    source, vertex = "Synthetic oddball averages", "E1"
else:
    erp = datasets.fetch_erp_core()
    averages, source, vertex = erp.data, "ERP CORE (Kappenman and Luck, CC BY-SA 4.0)", "Cz"
microvolts = 1e6 * averages.swapaxes(0, 1)  # (condition, subject, channel, time)

# At each time point, interpolate a scalp map and measure the complexity of that image.
pipeline = make_pipeline(
    sk.BandpassFilter(erp.sfreq, low=None, high=32),
    sk.SurfaceLaplacianMap(erp.positions),
    sk.WaveletPacketComplexity(ndim=2),
)
curves = np.array([pipeline.fit_transform(subjects) for subjects in microvolts])

print(f"{source}: complexity at 300-700 ms minus that before the stimulus")
late = (erp.times >= 0.3) & (erp.times <= 0.7)
changes = curves[..., late].mean(axis=-1) - curves[..., erp.times < 0].mean(axis=-1)
for condition, change in zip(CONDITIONS, changes, strict=True):
    print(f"{condition:>10}: mean {change.mean():+.2f}; by subject {change.round(2)}")

# The grand-average map of the target condition, near the peak of the P3.
image = pipeline[:2].transform(microvolts[0]).mean(axis=0)[np.searchsorted(erp.times, 0.46)]
basis = sk.best_basis(image)
figure, axes = plt.subplots(2, 2, figsize=(10, 7.5), layout="constrained")
shown = axes[0, 0].imshow(image, cmap="RdBu_r", norm=CenteredNorm())
figure.colorbar(shown, label="Surface Laplacian (µV/rad²)")
axes[0, 0].set(title="Target at 460 ms", xlabel="Left to right (pixels)")
axes[0, 0].set(ylabel="Front to back (pixels)")
plot.best_basis(basis, ax=axes[0, 1]).set_title(f"Its best basis: complexity {basis.cost:.2f}")
potentials = microvolts[:, :, erp.ch_names.index(vertex)]
for ax, values, label in [
    (axes[1, 0], curves, "Wavelet-packet complexity (nats)"),
    (axes[1, 1], potentials, f"Potential at {vertex} (µV)"),
]:
    events = {"stimulus": 0, "300-700 ms": (0.3, 0.7)}
    plot.time_course(erp.times, values.mean(axis=1), CONDITIONS, events, ylabel=label, ax=ax)
axes[1, 0].get_legend().remove()
figure.suptitle(f"{source}: mean of {len(averages)} subjects")
args.out.mkdir(parents=True, exist_ok=True)
figure.savefig(args.out / "erp_complexity.png")
print(f"The figure is in {args.out / 'erp_complexity.png'}")
