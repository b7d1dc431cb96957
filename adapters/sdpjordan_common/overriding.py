"""A method of a modelling tool that is wrapped for as long as any `as_default` block is open."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any


class Override:
    """Calls of `owner.name` go to `wrapper`, with the innermost block's value and the method."""

    def __init__(self, owner: type, name: str, wrapper: Callable[..., Any]) -> None:
        self._owner, self._name, self._wrapper = owner, name, wrapper
        # The values of the open blocks, innermost last. Threads may close theirs in any order.
        self._open: dict[object, Any] = {}
        self._lock = threading.Lock()

    @property
    def value(self) -> Any:
        """That of the innermost block, or None outside all."""
        with self._lock:
            return next(reversed(self._open.values()), None)

    @contextmanager
    def block(self, value: Any) -> Iterator[None]:
        with self._lock:
            if not self._open:
                setattr(self._owner, self._name, self._wrapped(getattr(self._owner, self._name)))
            self._open[key := object()] = value
        try:
            yield
        finally:
            with self._lock:
                del self._open[key]
                if not self._open:
                    setattr(self._owner, self._name, getattr(self._owner, self._name).__wrapped__)

    def _wrapped(self, method: Any) -> Any:
        @wraps(method)
        def overridden(*arguments: Any, **keywords: Any) -> Any:
            if (value := self.value) is None:
                return method(*arguments, **keywords)
            return self._wrapper(value, method, *arguments, **keywords)

        return overridden
