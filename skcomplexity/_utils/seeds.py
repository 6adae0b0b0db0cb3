"""Seeds for random measures, whose values must not change from call to call."""

from typing import Any

import numpy as np

from .validation import invalid_parameter, is_integer


def check_random_state(random_state: Any) -> None:
    is_seed = is_integer(random_state) and random_state >= 0
    generators = np.random.Generator | np.random.RandomState | None
    if not (is_seed or isinstance(random_state, generators)):
        raise invalid_parameter(
            "random_state", random_state, "an integer >= 0, a NumPy generator or None"
        )


def generator(random_state: Any) -> np.random.Generator:
    """A NumPy Generator, from any valid ``random_state``."""
    if isinstance(random_state, np.random.RandomState):  # which NumPy 1 cannot wrap
        random_state = random_state.randint(2**31)
    return np.random.default_rng(random_state)


def resolve_seed(random_state: Any) -> int:
    """The seed itself, or one that is drawn once, in `fit`."""
    return int(
        random_state if is_integer(random_state) else generator(random_state).integers(2**63)
    )
