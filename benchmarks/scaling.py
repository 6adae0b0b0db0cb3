"""Time and working memory at 1, 10 and 100 times the usual length, and for a batch."""

import tracemalloc

import numpy as np
from harness import SFREQ, describe_machine, duration, filtered_bonn, timed
from threadpoolctl import threadpool_limits

import skcomplexity as sk

NAMES = "ApEn CorrelationDimension DFA DistEn FuzzyEn LZ Lyapunov MFDFA PermEn RQA SampEn SpecEn"
MEASURES = [getattr(sk, f"{name}Transformer")() for name in NAMES.split()]
ALL_PAIRS = sk.FuzzyEnTransformer, sk.DistEnTransformer, sk.LyapunovTransformer, sk.RQATransformer
MEASURES += [
    sk.WaveletPacketComplexity(),
    sk.MultiscaleEntropy(),
    sk.ComplexityFeatures(SFREQ, preset="compact"),
]
SHAPES = [(1, 4097), (1, 40_970), (1, 409_700), (500, 4097)]
samples = filtered_bonn().ravel()


def cell(measure, shape):
    if isinstance(measure, ALL_PAIRS) and shape[0] * shape[1] ** 2 > 10**10:
        return "not run"  # quadratic: a minute or more
    X = np.resize(samples, shape)
    measure.set_params(cache=False).fit(X).transform(X[:1])
    tracemalloc.start()
    slowed, output = timed(lambda: measure.transform(X))
    working = tracemalloc.get_traced_memory()[1] - output.nbytes
    tracemalloc.stop()
    seconds = min(timed(lambda: measure.transform(X))[0] for _ in range(5 if slowed < 0.3 else 1))
    size = "<0.1" if working < 5e4 else f"{working / 1e6:.{0 if working > 1e7 else 1}f}"
    return f"{duration(seconds)}, {size} MB"


describe_machine()
threadpool_limits(1)
print("| Measure |", " | ".join(f"{n:,} x {length:,}" for n, length in SHAPES), "|")
print("|---|" + "--:|" * len(SHAPES))
for measure in MEASURES:
    name = type(measure).__name__.removesuffix("Transformer")
    print(f"| {name} |", " | ".join(cell(measure, shape) for shape in SHAPES), "|", flush=True)
