"""The base of measures that take a ``binarizer``."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .. import binarizers
from .._core import Block, Cause, Measure, TrainingData
from .._core.segments import map_segments
from .._core.third_party import collecting_warnings, gather, stacked
from .._core.traversal import fresh_copy, is_builtin
from .._kernels.jit import Array, per_row
from .._kernels.pattern_codes import relabel
from .._utils.validation import invalid_parameter
from ..binarizers import _Symbolizer

BY_NAME: dict[str, Callable[[], _Symbolizer]] = {
    "median": binarizers.MedianBinarizer,
    "a": binarizers.AverageBinarizer,
    "b": binarizers.ModifiedZoneBinarizer,
    "c": binarizers.DifferentialBinarizer,
    "d": binarizers.ZoneDifferentialBinarizer,
    "e": binarizers.ModifiedZoneDifferentialBinarizer,
    "uniform": binarizers.Quantizer,
    "quantile": partial(binarizers.Quantizer, strategy="quantile"),
    "ordinal": binarizers.OrdinalSymbolizer,
}
# Symbols index tables of counts, so those of a larger alphabet are renumbered first.
_LARGEST_DIRECT_ALPHABET = 2**16


class Symbols(NamedTuple):
    """The symbol sequences of several signals, as small non-negative integers."""

    #: Shape (n_results, pool, n_symbols), each in ``range(n_codes)``.
    codes: Array
    n_codes: int
    #: The logarithm of the alphabet's size. That size is the binarizer's, or else each signal's
    #: number of distinct symbols, and is at least 2.
    nats_per_symbol: Any
    #: In the shape of the codes: 0 at a symbol and NaN in a gap. None if there are no gaps.
    gaps: Array | None = None


class SymbolicMeasure(Measure):
    """Base of Lempel-Ziv complexity, the information measures and Petrosian's dimension.

    It fits and applies the binarizer, which may be built in, a third-party transformer, a callable
    or None. A subclass supplies `_from_symbols`.
    """

    binarizer: Any

    _undefined: ClassVar[Cause] = Cause(
        "the binarizer's output is too short", "Use longer epochs, or another binarizer"
    )

    def _min_symbols(self) -> int:
        """The shortest symbol sequence for which the measure is defined."""
        return 2

    def _from_symbols(self, symbols: Symbols, n_times: int) -> Array:
        """The features of each sequence. ``n_times`` is the length of the original signals."""
        raise NotImplementedError

    def _check_params(self) -> None:
        given = self.binarizer
        if isinstance(given, str):
            known = given in BY_NAME
        else:
            usable = given is None or callable(given) or hasattr(given, "transform")
            known = usable and not isinstance(given, type)
        if not known:
            names = ", ".join(map(repr, BY_NAME))
            allowed = f"{names}, a binarizer object, a callable or None"
            raise invalid_parameter("binarizer", given, allowed)

    def _learn(self, training: TrainingData) -> None:
        given = BY_NAME[self.binarizer]() if isinstance(self.binarizer, str) else self.binarizer
        self.binarizer_ = fresh_copy(given) if hasattr(self.binarizer, "fit") else given
        if is_builtin(self.binarizer_, _Symbolizer):
            self.binarizer_._fit(training)
        elif hasattr(self.binarizer_, "fit"):
            blocks, labels = gather(self.binarizer_, training)
            with collecting_warnings(training):
                self.binarizer_.fit(stacked(blocks), labels)

    def _min_length(self) -> int:
        ours = isinstance(self.binarizer_, _Symbolizer)
        return self._min_symbols() + (self.binarizer_._n_lost() if ours else 0)

    def _compute(self, block: Block) -> Array:
        parts = [
            self._from_symbols(symbols, block.n_times).reshape(len(symbols.codes), -1)
            if symbols.codes.shape[-1] >= self._min_symbols()
            else np.full((len(symbols.codes), self._n_features()), np.nan)
            for symbols in self._symbolize(block)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _symbolize(self, block: Block) -> Iterator[Symbols]:
        """The block's symbols: all at once, or result by result if the binarizer is a callable."""
        binarizer = self.binarizer_
        pools = (block.n_results, block.pool, -1)
        if block.has_gaps:
            symbols = self._symbols_between_gaps(block).reshape(pools)
            if is_builtin(binarizer, _Symbolizer):
                size = binarizer._alphabet_size()
                filled = np.fmax(symbols, 0)
                found = _from_alphabet(filled.astype(np.int32 if size < 2**31 else np.int64), size)
            else:
                # The gaps get a symbol that already occurs, so that the alphabet does not grow.
                least = np.fmin.reduce(symbols, axis=(1, 2), keepdims=True)
                filled = np.fmax(symbols, np.nan_to_num(least))
                found = _renumbered(_integers(filled, binarizer))
            yield found._replace(gaps=symbols * 0)
        elif is_builtin(binarizer, _Symbolizer):
            codes = binarizer._map(block.values).reshape(pools)
            yield _from_alphabet(codes, binarizer._alphabet_size())
        elif binarizer is None:
            yield _renumbered(_integers(block.values, binarizer).reshape(pools))
        elif hasattr(binarizer, "transform"):
            symbols = binarizer.transform(block.values.copy())
            yield _renumbered(_integers(symbols, binarizer).reshape(pools))
        else:  # a callable may give each signal another number of symbols
            for pool in block.values.reshape(pools):
                symbols = _integers([binarizer(signal.copy()) for signal in pool], binarizer)
                if symbols.ndim != 2:
                    allowed = "a callable that returns a 1-D array"
                    raise invalid_parameter("binarizer", binarizer, allowed)
                yield _renumbered(symbols[np.newaxis])

    def _symbols_between_gaps(self, block: Block) -> Array:
        """The symbols as floats, with NaN in the gaps. Third-party code gets each segment alone."""
        binarizer = self.binarizer_
        if binarizer is None:
            return block.values
        if is_builtin(binarizer, _Symbolizer):
            return binarizer._map_gaps(block)

        def symbolize(segments: Array) -> Array:
            if hasattr(binarizer, "transform"):
                return np.asarray(binarizer.transform(segments))
            return np.array([binarizer(segment) for segment in segments])

        return map_segments(block.values, symbolize, block.n_times)


def _integers(symbols: Any, binarizer: Any) -> Array:
    """The symbols as int64. Fractions are an error, because truncation would merge symbols."""
    symbols = np.asarray(symbols)
    if symbols.dtype.kind in "biu" or (
        symbols.dtype.kind == "f" and ((symbols == np.rint(symbols)) & (abs(symbols) < 2**53)).all()
    ):
        return symbols.astype(np.int64)
    if binarizer is not None:
        allowed = "one whose symbols are integers or booleans"
        raise invalid_parameter("binarizer", binarizer, allowed)
    raise ValueError(
        "binarizer=None uses the samples as symbols, so they must be integers (below 2**53), and "
        "these are not. Set a binarizer, such as 'median' or Quantizer(n_bins=16)."
    )


def _from_alphabet(codes: Array, size: int) -> Symbols:
    """Symbols from a known alphabet, renumbered if it is too large to index a table of counts."""
    if size <= _LARGEST_DIRECT_ALPHABET:
        return Symbols(codes, size, math.log(size))
    return _renumbered(codes.astype(np.int64))._replace(nats_per_symbol=math.log(size))


def _renumbered(keys: Array) -> Symbols:
    """Arbitrary integer symbols, renumbered from 0 within each result."""
    rows = keys.reshape(len(keys), keys[0].size)
    codes = per_row(relabel, rows, shape=rows.shape[1:], dtype=np.int64)
    sizes = codes.max(axis=1, initial=1) + 1
    # The bound is the length, not the block's largest alphabet, so no row affects another's sums.
    return Symbols(codes.reshape(keys.shape), rows.shape[1], np.log(sizes))
