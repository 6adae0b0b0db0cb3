"""The machinery under every estimator. docs/architecture.md follows one call through it.

The names here are those that a measure or a wrapper is written with.
"""

from .block import Block
from .capabilities import Capabilities
from .feature import Feature
from .measure import Measure
from .result import Cause, Result
from .training_data import TrainingData

__all__ = ["Block", "Capabilities", "Cause", "Feature", "Measure", "Result", "TrainingData"]
