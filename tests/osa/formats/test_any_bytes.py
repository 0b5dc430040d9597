"""No bytes make a reader raise anything but InputError. Each case is a sample, damaged by seed."""

import json
import os
import random
import re
import warnings
from contextlib import suppress

import pytest

from osa import InputError
from osa.errors import InputWarning
from osa.formats.audio import read_audio
from osa.formats.edf import read_signals
from osa.formats.events import read_events
from osa.formats.events.labels import read_label_map
from osa.formats.sensors import read_acceleration
from osa.formats.summary import summarise
from osa.formats.text import read_text
from tests.osa.formats.spo2 import read_spo2

CASES = int(os.environ.get("OSA_FUZZ_CASES", "25"))
PIECES = [
    *(b"", b"0", b"-1", b"1e308", b"1e-320", b"9" * 30, b"nan", b"inf", b"1,5", b"1.000", b"1e9"),
    *(b",", b";", b"\t", b'"', b"\n", b"\r", b" ", b"\0", b"\xff\xfe", b"\x14", b"<", b"&", b"-"),
    *(b"24:00:00", b"1:30", b"31.02.2025", b"9999-12-31", b"00:00:00Z", b"+14:00", b"1741132560"),
    *(b"time", b"date", b"end", b"epoch", b"x", b"spo2", b"record", b"stage", b"supine", b"(ms)"),
    *("²".encode(), "٣".encode(), b"\xff\xff\xff\x7f", b"\0\0\0\0"),
]
READERS = {
    "events": [read_events],
    "spo2": [read_spo2],
    "accel": [read_acceleration],
    "audio": [lambda path: read_audio(path).read(0, 3)],
    "version": [read_signals, read_events, read_acceleration],
}
SAMPLES = [
    *(f"events-{name}" for name in ("audacity.txt", "nsrr.xml", "plain.csv", "profusion.xml")),
    *(
        "events-psg-export.txt",
        "events-spreadsheet.csv",
        "events-aligned.txt",
        "version-1/events.csv",
    ),
    *(f"spo2-{name}" for name in ("fingertip.csv", "plain.csv", "psg-export.txt", "ring.csv")),
    *(f"accel-{name}" for name in ("phyphox.zip", "physics-toolbox.csv", "sensor-logger-ios.zip")),
    *("audio-plain.wav", "audio-unfinished.wav", "audio-phone.m4a"),
    *("version-1/sensors.edf", "version-1/reference.edf"),
]


def damaged(data, seed):
    """Words are swapped for awkward ones. In binary files all else stays in its place."""
    chance, is_binary = random.Random(seed), b"\0" in data
    if not is_binary and b"<" not in data:
        data = b"\n".join(data.split(b"\n")[: chance.choice([2, 3, 12, 12])])
    for _ in range(chance.choice([1, 1, 2, 5])):
        piece = chance.choice([*PIECES, chance.randbytes(3)])
        if is_binary:
            reach = min(len(data), chance.choice([48, 300, 1800]))
            first = chance.choice(
                [chance.randrange(reach), len(data) - 1 - chance.randrange(reach)]
            )
            first -= first % chance.choice([1, 8])
            piece = piece.ljust(chance.choice([0, 8]))
            last = first + len(piece)
        else:
            words = list(re.finditer(chance.choice([rb"\w+", rb"[^,;\t\n<>]+", rb"\W"]), data))
            first, last = chance.choice(words).span() if words else (0, 0)
        data = data[:first] + piece + data[last:]
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.1 else data


def read_with_all(readers, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        for read in [*readers, lambda path: json.dumps(summarise(path), allow_nan=False)]:
            with suppress(InputError):
                read(path)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_sample_is_read_or_refused(inputs, save, name):
    for seed in range(CASES):
        path = save(damaged((inputs / name).read_bytes(), f"{name} {seed}"), "file")
        read_with_all(READERS[name.partition("-")[0]], path)


def test_any_bytes_are_read_or_refused_by_every_reader(save):
    readers = [read_text, read_label_map, *(read for each in READERS.values() for read in each)]
    for seed in range(2 * CASES):
        chance = random.Random(seed)
        pieces = [
            chance.choice(PIECES) + chance.choice([b",", b",", b"\n"]) for _ in range(seed % 40)
        ]
        read_with_all(readers, save(b"".join(pieces) if seed % 4 else chance.randbytes(seed % 400)))
