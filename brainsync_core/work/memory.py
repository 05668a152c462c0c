"""The last few results of something slow, shared between threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")


class Memory(Generic[T]):
    def __init__(self, capacity: float, size: Callable[[T], float] = lambda value: 1) -> None:
        self._capacity, self._size = capacity, size
        self._values: OrderedDict[Hashable, tuple[T, float]] = OrderedDict()
        self._lock = threading.Lock()
        self._making: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()

    def recall(self, key: Hashable, make: Callable[[], T]) -> T:
        """Threads that ask for one key at once wait for the first of them to make it."""
        with self._lock:
            making = self._making.setdefault(key, threading.RLock())
        with making:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key][0]
            value = make()
            with self._lock:
                self._values[key] = value, self._size(value)
                # The newest stays even if it is too large, or it would be made over and over.
                while len(self._values) > 1 and self._held() > self._capacity:
                    self._values.popitem(last=False)
        return value

    def _held(self) -> float:
        return sum(size for _, size in self._values.values())
