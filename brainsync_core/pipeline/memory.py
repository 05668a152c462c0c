"""The last few results of something slow, shared between threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Memory(Generic[T]):
    def __init__(self, capacity: float, size: Callable[[T], float] = lambda value: 1) -> None:
        self._capacity, self._size = capacity, size
        self._values: OrderedDict[Hashable, tuple[T, float]] = OrderedDict()
        self._lock = threading.Lock()

    def recall(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key][0]
        value = make()
        with self._lock:
            self._values[key] = value, self._size(value)
            while sum(size for _, size in self._values.values()) > self._capacity:
                self._values.popitem(last=False)
        return value
