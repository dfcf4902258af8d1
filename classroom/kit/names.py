"""Remember the work that a notebook hides when it uses a name again.

``rate = rate(trio, 0.015)`` hides a function, and ``from numpy.random import *`` hides `shuffle`.
A new definition that takes the same arguments hides nothing: it is the student's new answer.
"""

from __future__ import annotations

import contextlib
import functools
import inspect
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

_ABSENT = object()


class Names:
    """Watches the namespace `env`. `arities` counts the arguments of the solution's functions."""

    def __init__(self, env: dict[str, Any], arities: Mapping[str, int]) -> None:
        self.env = env
        self._arities = arities
        self._seen = dict(env)
        self._imported = set(env)
        self._kept: dict[str, Any] = {}

    def _is_own_function(self, value: Any) -> bool:
        if isinstance(value, functools.partial):
            return self._is_own_function(value.func)
        if isinstance(value, np.vectorize):
            return self._is_own_function(value.pyfunc)
        with contextlib.suppress(Exception):  # any object may answer getattr in its own way
            return inspect.unwrap(value).__globals__ is self.env
        return False

    def _fits(self, name: str, function: Any) -> bool:
        """Whether a function can be called as the question asks."""
        try:
            if name in self._arities:
                inspect.signature(function).bind(*range(self._arities[name]))
        except (TypeError, ValueError):
            return False
        return True

    def observe(self, *, importing: bool) -> None:
        """Take note of what the last statement bound."""
        for name, value in list(self.env.items()):
            before = self._seen.get(name, _ABSENT)
            if before is value:
                continue
            kept_function = self._is_own_function(self._kept.get(name))
            if importing:
                if before is not _ABSENT and name not in self._imported and not kept_function:
                    self._kept[name] = before
                self._imported.add(name)
                continue
            self._imported.discard(name)
            if self._is_own_function(value) and (self._fits(name, value) or not kept_function):
                self._kept[name] = value
            elif not kept_function:
                self._kept.pop(name, None)
        self._seen = dict(self.env)

    def hidden(self) -> dict[str, Any]:
        """The student's functions, and values hidden by an import, that have lost their names."""
        return {name: kept for name, kept in self._kept.items() if self.env.get(name) is not kept}

    def revised(self, earlier: Mapping[str, Any], answers: set[str]) -> dict[str, Any]:
        """An `earlier` namespace, but with the `answers` that were given anew since."""
        state = dict(earlier)
        for name in answers & set(earlier):
            if self._is_own_function(self._kept.get(name)):
                state[name] = self._kept[name]
            elif _is_numeric(earlier[name]) and _is_numeric(self.env.get(name)):
                state[name] = self.env[name]
        return state

    @contextlib.contextmanager
    def standing_in(self, values: Mapping[str, Any]) -> Iterator[None]:
        """Bind `values` for the length of a block. What the block itself binds stays."""
        before = {name: self.env.get(name, _ABSENT) for name in values}
        self.env.update(values)
        try:
            yield
        finally:
            for name, value in before.items():
                if self.env.get(name, _ABSENT) is values[name]:
                    self.env[name] = value
                    if value is _ABSENT:
                        del self.env[name]


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_numeric, value))
    return isinstance(value, numbers.Number | np.ndarray)
