"""Synthetic recordings, and files with the faults that real ones have."""

import datetime

import edfio
import mne
import numpy as np

import skcomplexity as sk
from tests.contract.discovery import SFREQ
from tests.helpers import eeg_like, recorded

NAMES = ["Fz", "Cz", "Pz"]
KATZ = sk.KatzFDTransformer()


def make_raw(seconds=20, seed=0, names=NAMES, sfreq=SFREQ, bads=(), types="eeg"):
    data = 1e-6 * eeg_like(len(names), round(seconds * sfreq), seed=seed)
    raw = mne.io.RawArray(data, mne.create_info(list(names), sfreq, types), verbose="error")
    raw.info["bads"] = list(bads)
    return raw


def write(raw, path):
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".fif":
        raw.save(path, buffer_size_sec=60, overwrite=True, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


def by_hand(data, size):
    """Windows of (n_channels, n_times), as (n_windows, n_channels, size)."""
    return data[:, : data.shape[1] // size * size].reshape(len(data), -1, size).swapaxes(0, 1)


def signal(label, seconds=20, sfreq=SFREQ, note="", seed=0):
    """An EDF signal whose integer samples are stored exactly."""
    samples = eeg_like(round(seconds * sfreq), seed=seed)
    ranges = dict.fromkeys(["physical_range", "digital_range"], (-32768, 32767))
    return edfio.EdfSignal(
        samples, sfreq, label=label, physical_dimension="uV", prefiltering=note, **ranges
    )


def write_edf(path, signals, annotations=(), record=1):
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=datetime.date(2020, 1, 1)),
        data_record_duration=record,
        annotations=[edfio.EdfAnnotation(*one) for one in annotations],
    ).write(path)
    return path


def write_paused_edf(path, signals, onsets, stages):
    """An EDF+D file with a 30-second record and a stage at each onset."""
    placeholders = [(30 * index, 30, "." * 40) for index in range(len(onsets))]
    content = bytearray(write_edf(path, signals, placeholders, record=30).read_bytes())
    content[192:197] = b"EDF+D"
    header_size = 256 * (len(signals) + 2)
    record_size = (len(content) - header_size) // len(onsets)
    signal_size = 2 * sum(one.samples_per_data_record for one in edfio.read_edf(path).signals)
    for index, (onset, stage) in enumerate(zip(onsets, stages, strict=True)):
        text = f"+{onset}\x14\x14\0+{onset}\x1530\x14{stage}\x14\0".encode()
        start = header_size + index * record_size
        content[start + signal_size : start + record_size] = text.ljust(
            record_size - signal_size, b"\0"
        )
    path.write_bytes(content)
    return path


def samples_of(*signals):
    return np.array([one.data for one in signals])


def with_warning(*arguments, **options):
    """The result of `extract_features`, and the text of its one warning, which may be empty."""
    result, caught = recorded(lambda: sk.extract_features(*arguments, **options))
    assert len(caught) <= 1, [str(one.message) for one in caught]
    return result, "".join(str(one.message) for one in caught)


def silently(*arguments, **options):
    result, warning = with_warning(*arguments, **options)
    assert not warning
    return result
