"""Exact sample entropy (Richman and Moorman 2000), by bit sets.

The samples within the tolerance of sample i are one run of the sorted window, so their bit set is
the XOR of two prefix sets. Templates match where the sets of i, i+1, ..., each shifted by its lag,
all have a bit. The sets are built for one block of templates at a time, which keeps the prefix
table in the processor's cache, and each block meets only the templates up to its own, since
matching is symmetric.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from osa.dsp.compiled import kernel
from osa.recording import Floats

Indices = NDArray[np.uint32]
Words = NDArray[np.uint64]

MAX_ORDER = 8
_WORDS = 16
_BITS = 64
_DIGIT_BITS = 10
_RADIX = 1 << _DIGIT_BITS


def sample_entropy(windows: Floats, tolerance: float, *, order: int = 2) -> NDArray[np.float64]:
    """The entropy of each row, in which samples match if closer than `tolerance`.

    It is NaN where a sample is missing or no templates of length `order` match, and infinite
    where no longer ones do.
    """
    if not 1 <= order <= MAX_ORDER:
        raise ValueError(f"order = {order}: expected 1 to {MAX_ORDER}")
    if not tolerance > 0 or windows.shape[1] < order + 2:
        return np.full(len(windows), np.nan)
    # A tuple's length is known when compiling, so the loop over lags is unrolled.
    return _entropies(windows, float(tolerance), tuple(range(order)))


def _population_count(_context: Any, _word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


_count_bits = intrinsic(_population_count)


@kernel
def _entropies(windows: Floats, tolerance: float, lags: tuple[int, ...]) -> NDArray[np.float64]:
    entropies = np.zeros(len(windows))
    for row in range(len(windows)):
        window = windows[row].astype(np.float64)
        lowest, highest = _extremes(window)
        if not np.isfinite(highest - lowest):
            entropies[row] = np.nan
        elif highest - lowest >= tolerance:  # or else everything matches
            entropies[row] = _entropy(window, _ranking(window, lowest, highest), tolerance, lags)
    return entropies


@kernel
def _extremes(window: Floats) -> tuple[float, float]:
    """NaN if any sample is not finite."""
    lowest = highest = window[0]
    missing = 0.0
    for sample in window:
        lowest, highest, missing = min(lowest, sample), max(highest, sample), missing + 0 * sample
    return lowest + missing, highest


@kernel
def _entropy(window: Floats, ranking: Indices, tolerance: float, lags: tuple[int, ...]) -> float:
    templates = len(window) - len(lags)
    per_word = _BITS - len(lags)
    low, high = _runs(window, ranking, tolerance)
    sets = np.empty(len(window) * _WORDS, dtype=np.uint64)
    short = long = -templates  # a template's match with itself does not count
    # Counted from the end, so that the odd block reaches before the window, where no bit is set.
    for end in range(templates, 0, -per_word * _WORDS):
        start = end - per_word * _WORDS
        prefixes, rows = _prefix_sets(ranking, start, per_word)
        _fill_sets(sets, prefixes, rows, low[: end + len(lags)], high)
        earlier = _count_matches(sets, max(start, 0), lags)
        within = _count_matches(sets[max(start, 0) * _WORDS :], end - max(start, 0), lags)
        short += 2 * earlier[0] + within[0]
        long += 2 * earlier[1] + within[1]
    if long == 0:
        return np.inf if short else np.nan
    return float(np.log(short / long))


@kernel
def _ranking(window: Floats, lowest: float, highest: float) -> Indices:
    """As `argsort`, several times faster: a radix sort of rounded values, then put right."""
    keys = ((window - lowest) / (highest - lowest) * (_RADIX**2 - 1)).astype(np.uint32)
    ranking = np.arange(len(window), dtype=np.uint32)
    ranking = _sorted_by(_sorted_by(ranking, keys, 0), keys, _DIGIT_BITS)
    for rank in range(1, len(window)):
        while rank and window[ranking[rank - 1]] > window[ranking[rank]]:
            ranking[rank - 1], ranking[rank] = ranking[rank], ranking[rank - 1]
            rank -= 1
    return ranking


@kernel
def _sorted_by(indices: Indices, keys: Indices, shift: int) -> Indices:
    """A stable counting sort by one digit of the keys."""
    digits = (keys >> np.uint32(shift)) & np.uint32(_RADIX - 1)
    counts = np.zeros(_RADIX + 1, dtype=np.uint32)
    for digit in digits:
        counts[digit + np.uint32(1)] += 1
    places = np.cumsum(counts)
    ordered = np.empty_like(indices)
    for index in indices:
        ordered[places[digits[index]]] = index
        places[digits[index]] += 1
    return ordered


@kernel
def _runs(window: Floats, ranking: Indices, tolerance: float) -> tuple[Indices, Indices]:
    """For each sample, the first rank that matches it and the first beyond that does not."""
    size = np.uint64(len(window))
    ordered = window[ranking]
    low, high = np.empty_like(ranking), np.empty_like(ranking)
    first = last = np.uint64(0)
    # Written without branches, which the processor could not predict.
    while last < size:
        low[ranking[last]], high[ranking[first]] = first, last
        apart = ordered[last] - ordered[first] >= tolerance
        first += np.uint64(apart)
        last += np.uint64(not apart)
    for rank in range(first, size):
        high[ranking[rank]] = size
    return low, high


@kernel
def _prefix_sets(ranking: Indices, start: int, per_word: int) -> tuple[Words, Indices]:
    """The sets of a block's lowest 0, 1, 2, ... samples, and the set that lies below each rank.

    Word w holds the 64 samples from `start + w * per_word`, so that no template spans two words.
    """
    reach = (_WORDS - 1) * per_word + _BITS
    rows = np.zeros(len(ranking) + 1, dtype=np.uint32)
    members = np.empty(reach + 1, dtype=np.int64)
    count = np.uint64(0)
    for rank in range(len(ranking)):
        offset = np.int64(ranking[rank]) - start
        members[count] = offset
        count += np.uint64(np.uint64(offset) < np.uint64(reach))
        rows[rank + 1] = count
    prefixes = np.zeros((reach + 1, _WORDS), dtype=np.uint64)
    for row in range(np.int64(count)):
        member = members[row]
        for word in range(_WORDS):
            bit = np.uint64(member - word * per_word)
            added = np.uint64(bit < np.uint64(_BITS)) << (bit & np.uint64(_BITS - 1))
            prefixes[row + 1, word] = prefixes[row, word] | added
    return prefixes, rows


@kernel
def _fill_sets(sets: Words, prefixes: Words, rows: Indices, low: Indices, high: Indices) -> None:
    # The width is read from the array: as a constant, the loop is unrolled and not vectorised.
    for sample in range(len(low)):
        below, above = rows[low[sample]], rows[high[sample]]
        for word in range(prefixes.shape[1]):
            sets[sample * prefixes.shape[1] + word] = prefixes[above, word] ^ prefixes[below, word]


@kernel
def _count_matches(sets: Words, templates: int, lags: tuple[int, ...]) -> tuple[int, int]:
    """The matches of the first `templates` with the block's, without and with one more sample."""
    order = len(lags)
    own = ~np.uint64(0) >> np.uint64(order)
    short = long = 0
    for index in range(templates * _WORDS):
        matches = own
        for lag in range(order):
            matches &= sets[index + lag * _WORDS] >> np.uint64(lag)
        short += _count_bits(matches)
        long += _count_bits(matches & (sets[index + order * _WORDS] >> np.uint64(order)))
    return short, long
