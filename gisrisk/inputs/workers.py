"""One function on many items, in threads. A cluster takes their place without any change to the caller."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Start = Callable[[Any], Callable[[], Any]]
"""It starts the work on one item, and gives the way to wait for its result."""


class Workers:
    def __init__(self, count: int = 1) -> None:
        self.count = count

    def __reduce__(self) -> tuple[Any, ...]:
        """Work that was sent away is not sent on."""
        return Workers, ()

    @property
    def is_alone(self) -> bool:
        return self.count == 1

    def map(
        self, work: Callable[[Any], Result], items: Iterable[Item], sent: Callable[[Item], Any] = lambda item: item
    ) -> Iterator[tuple[Item, Result]]:
        """Each item with the result for the part of it that is ``sent``, in order, and only a few items ahead.

        ``work`` must change nothing, since it may run elsewhere, and twice.
        """
        if self.is_alone:
            yield from ((item, work(sent(item))) for item in items)
            return
        with self._working(work) as start:
            waiting: deque[tuple[Item, Callable[[], Result]]] = deque()
            for item in items:
                waiting.append((item, start(sent(item))))
                if len(waiting) > self.count:
                    oldest, wait = waiting.popleft()
                    yield oldest, wait()
            yield from ((item, wait()) for item, wait in waiting)

    @contextmanager
    def _working(self, work: Callable[[Any], Any]) -> Iterator[Start]:
        with ThreadPoolExecutor(self.count) as pool:
            yield lambda item: pool.submit(work, item).result
