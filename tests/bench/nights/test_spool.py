import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.nights.channels import from_zero
from bench.nights.spool import blocks_ahead, sealed, spooled
from osa import Audio, Span

RATE_HZ = 10
RANDOM = np.random.default_rng(0)
# Blocks that fit 16 bits, then ones that do not, among them full scale itself.
SAMPLES = np.concatenate(
    [RANDOM.integers(-(2**15), 2**15, 700) / 2**15, np.ones(300), RANDOM.normal(size=450)]
).astype(np.float32)


def counted():
    calls = []

    def source(first, last):
        calls.append((first, threading.current_thread()))
        return SAMPLES[first:last]

    return Audio(source, len(SAMPLES), RATE_HZ), calls


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(-50, 1500), st.integers(0, 900)), max_size=6),
    st.sampled_from([spooled, sealed]),
    st.integers(1, 3),
)
def test_any_reads_give_the_same_samples_and_render_nothing_twice(reads, keep, threads):
    audio, calls = counted()
    with keep(audio, threads=threads) as kept:
        for first, length in reads:
            expected = Audio.from_array(SAMPLES, RATE_HZ).read_frames(first, first + length)
            assert np.array_equal(kept.read_frames(first, first + length), expected)
    assert len(calls) == len({first for first, _ in calls})


def test_one_thread_renders_only_what_is_read_in_the_callers_thread():
    audio, calls = counted()
    with spooled(audio, threads=1) as kept:
        kept.read(31, 32)
    assert calls == [(300, threading.current_thread())]


@pytest.mark.parametrize("threads", [1, 3])
def test_blocks_come_in_order(threads):
    assert np.array_equal(
        np.concatenate(list(blocks_ahead(counted()[0], threads=threads))), SAMPLES
    )


def test_audio_that_starts_late_gets_a_gap_in_front():
    audio = from_zero(Audio.from_array([1, 2], rate_hz=1, start_s=3))
    assert (audio.read(0, 5).tolist(), audio.gaps) == ([0, 0, 0, 1, 2], (Span(0, 3),))
