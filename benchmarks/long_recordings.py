"""Peak memory of `extract_features` on long synthetic EDF files of 32 channels at 256 Hz.

Each case runs in a fresh process, and counts the growth of its resident memory after a short
warm-up. The 72-hour file takes 4.2 GB of temporary disk space. It needs Linux.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edfio
import numpy as np
from scipy.signal import lfilter
from sklearn.pipeline import make_pipeline, make_union

import skcomplexity as sk

N_CHANNELS = 32
SFREQ = 256
MEASURES = make_union(sk.PermEnTransformer(), sk.HjorthTransformer())
ESTIMATORS = {
    "no filter": MEASURES,
    "our filter": make_pipeline(sk.BandpassFilter(low=1, high=40), MEASURES),
}


def write_edf(path, minutes):
    """An EDF+ file in which one minute of noise repeats."""
    noise = np.random.default_rng(0).standard_normal((N_CHANNELS, 60 * SFREQ))
    signals = [
        edfio.EdfSignal(10 * x, SFREQ, label=f"E{index}", physical_dimension="uV")
        for index, x in enumerate(lfilter([1], [1, -0.9], noise))
    ]
    content = bytearray(edfio.Edf(signals, annotations=[]).to_bytes())
    content[236:244] = f"{60 * minutes:<8}".encode()
    header_size = 256 * (N_CHANNELS + 2)
    with path.open("wb") as file:
        file.write(content[:header_size])
        for _ in range(minutes):
            file.write(content[header_size:])
    return path


def resident(field):
    return 1024 * int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1])


def measure(name, short, long):
    """Print the peak growth in bytes beyond the result, and the time."""
    sk.extract_features(ESTIMATORS[name], short, 30)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident("VmRSS")
    start = time.perf_counter()
    result = sk.extract_features(ESTIMATORS[name], long, 30)
    print(resident("VmHWM") - before - result.features.size * 8, time.perf_counter() - start)


def main():
    missed = []
    print("| Recording | Estimator | Size in float64 | Peak beyond the result | Time |")
    print("|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        short = write_edf(Path(folder, "short.edf"), 1)
        for hours, name in ((8, "no filter"), (8, "our filter"), (72, "no filter")):
            long = write_edf(Path(folder, "long.edf"), 60 * hours)
            output = subprocess.check_output([sys.executable, __file__, name, short, long])
            peak, seconds = map(float, output.split())
            size = 8 * N_CHANNELS * SFREQ * 3600 * hours
            cells = f"{size / 1e9:.1f} GB", f"{peak / 1e6:,.0f} MB", f"{seconds:.0f} s"
            print(f"| {hours} hours | {name} |", " | ".join(cells), "|", flush=True)
            if peak > (500e6 if name == "no filter" else 1.3 * size):
                missed.append(f"{hours} hours with {name}")
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
