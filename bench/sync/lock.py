"""Matching windows of the stimulus through one room.

The highest peak of a plain correlation is often a reflection, and not always the same one. So
each window's correlation is compared with that of the first window found, echoes and all.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import fftconvolve

from bench.sync.correlation import RATE_HZ, correlate, highest_peak, search, stretched
from bench.sync.levels import sustained_db
from bench.sync.pair import WINDOW_S, Pair, Window, pieces_of
from osa import intervals
from osa.events import Span
from osa.recording import Floats

# The part of the room's response that is compared, around its highest peak.
BEFORE = round(0.08 * RATE_HZ)
AFTER = round(0.16 * RATE_HZ)
REACH = round(0.3 * RATE_HZ)
# In standard deviations. Chance reaches 4 within one window's reach, and 6 in a whole night.
MATCHED = 6.5
WORTH_A_LOOK = 5.5
COARSE_DRIFTS = (0.0, -250e-6, 250e-6)
FINE_DRIFTS = np.arange(-500, 501, 50) * 1e-6
NEIGHBOURS = 6
AGREEMENT_S = 0.003
PROBES = 6


@dataclass(frozen=True)
class Anchor:
    """A window that was heard. Its middle lies `offset_s` later in the recording."""

    window: Window
    offset_s: float
    strength: float

    @property
    def time_s(self) -> float:
        return self.window.middle_s


@dataclass(frozen=True)
class Lock:
    """A first idea of the clocks' drift, and the room's response."""

    pair: Pair
    drift: float
    response: Floats

    def expected_offset_s(self, window: Window, known: Anchor) -> float:
        return known.offset_s + self.drift * (window.middle_s - known.time_s)

    def match(self, window: Window, offset_s: float) -> tuple[Anchor, Floats] | None:
        """The window, if it is heard near `offset_s`, and the room's response to it."""
        first, correlation = _correlate_near(self.pair, window, offset_s, self.drift)
        peak = highest_peak(fftconvolve(correlation, self.response[::-1], "valid"))
        if peak.strength < MATCHED:
            return None
        start_s = (first + BEFORE) / RATE_HZ + peak.time_s
        anchor = Anchor(window, start_s - window.onset_s + self.drift * WINDOW_S / 2, peak.strength)
        lag = min(round(peak.time_s * RATE_HZ), 2 * REACH)
        return anchor, correlation[lag : lag + BEFORE + AFTER]

    def confirms(self, anchor: Anchor) -> bool:
        """Whether a window nearby agrees. One click can resemble another, but two in step not."""
        index = bisect_left(self.pair.windows, anchor.time_s, key=lambda window: window.middle_s)
        nearby = self.pair.windows[max(0, index - NEIGHBOURS) : index + NEIGHBOURS + 1]
        return any(self._agrees(window, anchor) for window in nearby if window != anchor.window)

    def find(self, window: Window, offset_s: float, reach_s: float) -> Anchor | None:
        """The window, if it is heard anywhere within `reach_s` of `offset_s`."""
        piece = stretched(self.pair.piece(window), self.drift)
        echoing = fftconvolve(piece, self.response).astype(np.float32)
        starts = Span(window.onset_s + offset_s - reach_s, 2 * reach_s)
        for (peak,) in search([echoing], self.pair.heard, starts):
            found_s = peak.time_s + BEFORE / RATE_HZ - window.onset_s
            found = self.match(window, found_s) if peak.strength > WORTH_A_LOOK else None
            if found and self.confirms(found[0]):
                return found[0]
        return None

    def _agrees(self, window: Window, anchor: Anchor) -> bool:
        expected_s = self.expected_offset_s(window, anchor)
        found = self.match(window, expected_s)
        return found is not None and abs(found[0].offset_s - expected_s) < AGREEMENT_S


def acquire(pair: Pair) -> tuple[Lock, Anchor] | None:
    """A first hold on the recording: by a mark or, if it has none, by the night's own sounds."""
    for candidates in (_marks_heard(pair), _sounds_played(pair)):
        for window, offset_s in candidates:
            lock, offset_s = _lock_on(pair, window, offset_s)
            found = lock.match(window, offset_s)
            if found and lock.confirms(found[0]):
                return lock, found[0]
    return None


def _marks_heard(pair: Pair) -> Iterator[tuple[Window, float]]:
    marks = [(w, drift) for w in pair.windows if w.is_mark for drift in COARSE_DRIFTS]
    pieces = [stretched(pair.piece(window), drift) for window, drift in marks]
    for peaks in search(pieces, pair.heard, Span(-WINDOW_S, pair.heard.span.duration_s)):
        for peak, (window, _) in sorted(
            zip(peaks, marks, strict=True), key=lambda p: -p[0].strength
        ):
            if peak.strength > WORTH_A_LOOK:
                yield window, peak.time_s - window.onset_s


def _sounds_played(pair: Pair) -> Iterator[tuple[Window, float]]:
    """The loudest moments of the recording, looked for in the stimulus."""
    parts = intervals.split(pair.heard.span, max(2 * WINDOW_S, pair.heard.span.duration_s / PROBES))
    loudest = [
        max(pieces, key=lambda piece: sustained_db(pair.heard_db, piece))
        for pieces in map(pieces_of, parts)
        if pieces
    ]
    probes = [(span, drift) for span in loudest for drift in COARSE_DRIFTS]
    pieces = [stretched(pair.heard.read(s.onset_s, s.end_s), drift) for s, drift in probes]
    for peaks in search(pieces, pair.played, pair.played.span) if pieces else ():
        for peak, (span, _) in sorted(
            zip(peaks, probes, strict=True), key=lambda p: -p[0].strength
        ):
            if peak.strength > WORTH_A_LOOK:
                near = [w for w in pair.windows if abs(w.onset_s - peak.time_s) <= WINDOW_S]
                if near:
                    yield max(near, key=lambda w: w.level_db), span.onset_s - peak.time_s


def _lock_on(pair: Pair, window: Window, offset_s: float) -> tuple[Lock, float]:
    """Take the drift that makes the window's peak sharpest, and the response at that drift."""
    trials = {drift: _correlate_near(pair, window, offset_s, drift) for drift in FINE_DRIFTS}
    drift = max(trials, key=lambda drift: np.sum(trials[drift][1].astype(float) ** 4))
    first, correlation = trials[drift]
    lag = int(np.argmax(np.abs(correlation[BEFORE:-AFTER])))
    response = correlation[lag : lag + BEFORE + AFTER]
    offset_s = (first + BEFORE + lag) / RATE_HZ - window.onset_s
    return Lock(pair, float(drift), response / (np.abs(response).max() + 1e-30)), offset_s


def _correlate_near(pair: Pair, window: Span, offset_s: float, drift: float) -> tuple[int, Floats]:
    """The recording's frame at the first lag, and the correlation from there."""
    piece = stretched(pair.piece(window), drift)
    first = round((window.onset_s + offset_s) * RATE_HZ) - REACH - BEFORE
    sound = pair.heard.read_frames(first, first + len(piece) + 2 * REACH + BEFORE + AFTER - 1)
    return first, next(correlate([piece], sound))
