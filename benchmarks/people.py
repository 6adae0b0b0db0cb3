"""The recordings with subject labels, from $SKCOMPLEXITY_DATA/subjects."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Task(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    people: np.ndarray
    sfreq: float


def load(name):
    """Whole recordings in physical units."""
    with np.load(Path(os.environ.get("SKCOMPLEXITY_DATA", ""), "subjects", f"{name}.npz")) as file:
        X = file["X"] * file["scale"] + file["offset"]
        return Task(X, file["y"], file["subject"], float(file["sfreq"]))


def in_epochs(task, seconds=6):
    size = round(seconds * task.sfreq)
    count = task.X.shape[-1] // size
    X = task.X[..., : count * size].reshape(*task.X.shape[:2], count, size).swapaxes(1, 2)
    X = np.ascontiguousarray(X).reshape(-1, task.X.shape[1], size)
    return Task(X, task.y.repeat(count), task.people.repeat(count), task.sfreq)
