"""Audio that is costly to make, made once and kept in a temporary file."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from tempfile import TemporaryFile
from threading import Lock
from typing import IO

import numpy as np

from osa.recording import Audio, Samples

BLOCK_S = 30
_AHEAD_S = 3600
_COUNTS = np.float32(2**15)


@contextmanager
def spooled(audio: Audio, *, threads: int) -> Iterator[Audio]:
    """The same samples, each block rendered once. With `threads`, one renders ahead of the reader.

    Rendering is many short steps, so a second thread would only wait for Python's lock.
    """
    with ExitStack() as stack:
        store = _Store(stack.enter_context(TemporaryFile()), BLOCK_S * audio.rate_hz)
        pool = None
        if threads > 1:
            pool = ThreadPoolExecutor(1)
            stack.callback(pool.shutdown, cancel_futures=True)
        yield replace(audio, source=_Spool(audio, store, pool).read)


@contextmanager
def sealed(audio: Audio, *, threads: int) -> Iterator[Audio]:
    """The same samples, from an object that holds no way back to what made them."""
    with TemporaryFile() as file:
        store = _Store(file, BLOCK_S * audio.rate_hz)
        for index, block in enumerate(blocks_ahead(audio, threads=threads)):
            store.put(index, block)
        yield replace(audio, source=store.read)


def blocks_ahead(audio: Audio, *, threads: int) -> Iterator[Samples]:
    """The whole audio in order, while threads prepare the blocks to come."""
    if threads == 1:
        yield from audio.blocks(BLOCK_S)
        return
    step = BLOCK_S * audio.rate_hz
    with ThreadPoolExecutor(threads) as pool:
        coming: deque[Future[Samples]] = deque()
        for first in range(0, audio.frames, step):
            coming.append(pool.submit(audio.source, first, min(first + step, audio.frames)))
            if len(coming) > threads:
                yield coming.popleft().result()
        yield from (block.result() for block in coming)


class _Store:
    """Blocks of `step` frames in a file, as 16-bit counts wherever that loses nothing."""

    def __init__(self, file: IO[bytes], step: int) -> None:
        self.step = step
        self.places: dict[int, tuple[int, np.dtype[np.generic]]] = {}
        self._file = file
        self._lock = Lock()

    def put(self, index: int, block: Samples) -> None:
        scaled = np.asarray(block, dtype=np.float32) * _COUNTS
        with np.errstate(invalid="ignore"):
            counts = scaled.astype(np.int16)
        kept = counts if np.array_equal(counts, scaled) else scaled
        with self._lock:
            offset = self._file.seek(0, 2)
            self._file.write(kept.data)
            self.places[index] = (offset, kept.dtype)

    def read(self, first: int, last: int) -> Samples:
        samples = np.empty(last - first, dtype=np.float32)
        for index in self.indices(first, last):
            start = index * self.step
            low, high = max(first, start), min(last, start + self.step)
            offset, dtype = self.places[index]
            with self._lock:
                self._file.seek(offset + (low - start) * dtype.itemsize)
                data = self._file.read((high - low) * dtype.itemsize)
            np.divide(np.frombuffer(data, dtype), _COUNTS, out=samples[low - first : high - first])
        return samples

    def indices(self, first: int, last: int) -> range:
        return range(first // self.step, -(-last // self.step))


class _Spool:
    def __init__(self, audio: Audio, store: _Store, pool: ThreadPoolExecutor | None) -> None:
        self._audio, self._store, self._pool = audio, store, pool
        self._ahead_frames = _AHEAD_S * audio.rate_hz
        self._started: dict[int, Future[None]] = {}
        self._lock = Lock()

    def read(self, first: int, last: int) -> Samples:
        if self._pool:
            self._start(self._pool, first, min(last + self._ahead_frames, self._audio.frames))
        for index in self._store.indices(first, last):
            if self._pool:
                self._started[index].result()
            elif index not in self._store.places:
                self._render(index)
        return self._store.read(first, last)

    def _start(self, pool: ThreadPoolExecutor, first: int, last: int) -> None:
        with self._lock:
            for index in self._store.indices(first, last):
                if index not in self._started:
                    self._started[index] = pool.submit(self._render, index)

    def _render(self, index: int) -> None:
        first = index * self._store.step
        last = min(first + self._store.step, self._audio.frames)
        self._store.put(index, self._audio.source(first, last))
