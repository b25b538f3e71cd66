"""Call one function on many items, in threads. A cluster takes their place without any change to the caller."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Wait = Callable[[], Result]
"""Waits for a task that has been started, and gives its result."""


class Workers:
    def __init__(self, count: int = 1) -> None:
        self.count = count

    def __reduce__(self) -> tuple[Any, ...]:
        """Work that was sent to another process is not sent on from there."""
        return Workers, ()

    @property
    def is_alone(self) -> bool:
        return self.count == 1

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order.

        ``work`` must change nothing, since it may run on another machine, and twice.
        """
        if self.is_alone:
            yield from ((item, work(item)) for item in items)
            return
        with self._starter(work) as start:
            started = ((item, start(item)) for item in items)
            for item, wait in read_ahead(started, self.count):
                yield item, wait()

    def map_in_processes(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Each item's result, in order, for work that threads would not speed up. All must be fit to pickle."""
        return map(work, items)

    @contextmanager
    def _starter(self, work: Callable[[Item], Result]) -> Iterator[Callable[[Item], Wait[Result]]]:
        """A function that starts the work on one item."""
        with ThreadPoolExecutor(self.count) as threads:
            yield lambda item: threads.submit(work, item).result


def read_ahead(items: Iterable[Item], count: int) -> Iterator[Item]:
    """The same items, each given only once ``count`` more have been taken from the iterable.

    Where taking an item starts a task, that many tasks run while the caller waits for the oldest.
    """
    waiting: deque[Item] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    yield from waiting
