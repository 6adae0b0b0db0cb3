"""Figures 3 and 4 of Jones et al. (2002): complexity of a synthetic sinusoid and checkerboards."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.pipeline import make_union
from sklearn.preprocessing import minmax_scale

import skcomplexity as sk
from skcomplexity.datasets import make_checkerboard, make_deteriorating_sinusoid

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
out = parser.parse_args().out
out.mkdir(parents=True, exist_ok=True)

x = make_deteriorating_sinusoid(random_state=0)
both = make_union(sk.WaveletPacketComplexity(), sk.TimeFrequencyRenyiTransformer(alpha=3))
# Consecutive windows overlap by 16 samples. The two measures differ in scale, so both are rescaled.
windows = sk.SlidingWindow(both, window=128, step=128 - 16)
curves = minmax_scale(windows.fit_transform([x]).reshape(-1, 2)).T

figure, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
top.plot(np.arange(len(x)), x, color="0.2", linewidth=0.7)
top.set(title="A synthetic sinusoid in growing noise", ylabel="Amplitude (arbitrary units)")
names = ["Wavelet packets", "Time-frequency Renyi entropy"]
sk.plot.time_course(windows.window_centers_, curves, names, ax=bottom)
bottom.set(xlabel="Time (samples)", ylabel="Complexity (scaled to 0-1)")
figure.savefig(out / "sinusoid.png")

figure, axes = plt.subplots(3, 3, figsize=(8, 8), layout="constrained")
for row, n_squares in zip(axes, (4, 16, 64), strict=True):
    for ax, snr in zip(row, (None, 10, 2), strict=True):
        board = make_checkerboard(n_squares, snr=snr, random_state=0)
        complexity = sk.wavelet_packet_complexity(board, ndim=2)
        noise = f"SNR {snr}" if snr else "no noise"
        print(f"{n_squares:2} squares, {noise:8}: {complexity:.3f}")
        ax.imshow(board, cmap="gray", vmin=-2, vmax=2)
        ax.set_title(f"{n_squares} squares, {noise}: {complexity:.2f}", fontsize=11)
        ax.set(xlabel="x (pixels)", ylabel="y (pixels)")
        ax.label_outer()
figure.suptitle("Wavelet-packet complexity of synthetic checkerboards")
figure.savefig(out / "checkerboards.png")
print(f"The figures of these synthetic inputs are in {out}")
