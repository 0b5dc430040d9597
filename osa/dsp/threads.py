"""Work shared among as many threads as the caller allows."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def map_threads(
    work: Callable[[Item], Outcome], items: Iterable[Item], *, threads: int
) -> list[Outcome]:
    """The outcomes, in order. With one thread, that thread is the caller's."""
    if threads <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
