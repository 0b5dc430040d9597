"""A detector as a Python function: an apnea is ten seconds or more without breath sound.

osa-bench run smoke --detector examples/quiet_spells.py:detect
"""

import numpy as np

from osa import Event, Recording

FRAME_S = 0.5


def detect(recording: Recording, margin_db: float = 4.0, shortest_s: float = 10.0) -> list[Event]:
    """`--set detectors.detect.margin_db=6` changes an argument."""
    if recording.audio is None:
        raise ValueError("this detector needs audio")
    step = round(FRAME_S * recording.audio.rate_hz)
    powers = []
    for block in recording.audio.blocks(60):  # a night does not fit in memory
        frames = block[: len(block) // step * step].reshape(-1, step)
        powers.append(np.mean(np.diff(frames) ** 2, axis=1))  # the difference drops rumble
    levels_db = 10 * np.log10(np.concatenate(powers) + 1e-20)
    quiet = levels_db < np.percentile(levels_db, 10) + margin_db
    edges_s = FRAME_S * np.flatnonzero(np.diff(quiet, prepend=False, append=False))
    spells = zip(edges_s[::2], edges_s[1::2] - edges_s[::2], strict=True)
    return [
        Event(onset_s, length_s, "apnea") for onset_s, length_s in spells if length_s >= shortest_s
    ]
