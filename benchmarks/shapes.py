"""Each transformer's time for a sample, from one long signal to many short ones.

A cliff is a shape that costs several times as much as epochs of 4,096 samples. The measures that
compare all pairs of templates are left to `scaling.py`, since their cost grows by definition.
"""

import sys
import warnings

import numpy as np
from harness import SFREQ, describe_machine, filtered_bonn, warm_time
from threadpoolctl import threadpool_limits

import skcomplexity as sk

SHAPES = [(1, 1_000_000), (21, 91_000), (250, 4096), (2000, 512), (100_000, 64)]
USUAL = SHAPES.index((250, 4096))
CLIFF = 5
# Lempel-Ziv's automaton outgrows the processor's cache. The other two warn of each short signal.
STEEPER = {"LZ": 12, "PermEn": 12, "StatisticalComplexity": 12}
PLAIN = (
    "LZ PermEn DispEn StatisticalComplexity Information SpecEn SVDEn HiguchiFD KatzFD PetrosianFD "
    "Hjorth DFA Hurst MFDFA LineLength ZeroCrossings TimeAsymmetry TimeFrequencyRenyi"
)
TRANSFORMERS = [
    sk.BandpassFilter(SFREQ, 1, 30),
    sk.Envelope(),
    *(getattr(sk, f"{name}Transformer")() for name in PLAIN.split()),
    sk.BandPowerTransformer(SFREQ, window=64),
    sk.SpectralSlopeTransformer(SFREQ),
    sk.WaveletPacketComplexity(),
    sk.FrequencyBands(sk.HjorthTransformer(), SFREQ),
    sk.MultiscaleEntropy(sk.PermEnTransformer(3), 4),
]


def nanoseconds_a_sample(transformer, X):
    if "cache" in transformer.get_params():
        transformer.set_params(cache=False)
    transformer.fit(X).transform(X[:1])
    return 1e9 * warm_time(lambda: transformer.transform(X)) / X.size


warnings.simplefilter("ignore")  # 64 samples are too few for some measures
describe_machine()
threadpool_limits(1)
samples = filtered_bonn().ravel()
inputs = [np.resize(samples, shape) for shape in SHAPES]
cliffs = []
print("| ns a sample |", " | ".join(f"{n:,} x {length:,}" for n, length in SHAPES), "|")
print("|---|" + "--:|" * len(SHAPES))
for transformer in TRANSFORMERS:
    name = type(transformer).__name__.removesuffix("Transformer")
    if name in sys.argv[1:] or not sys.argv[1:]:
        costs = [nanoseconds_a_sample(transformer, X) for X in inputs]
        cliffs += [name] * (max(costs) > STEEPER.get(name, CLIFF) * costs[USUAL])
        print(f"| {name} |", " | ".join(f"{cost:.1f}" for cost in costs), "|", flush=True)
sys.exit(f"Cliffs: {', '.join(cliffs)}" if cliffs else 0)
