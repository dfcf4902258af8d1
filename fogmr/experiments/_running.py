"""Check an experiment's settings, and run its jobs on an executor."""

from __future__ import annotations

import contextlib
import itertools
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from fogmr._arguments import count, real_array

Result = TypeVar("Result")

# Jobs are short runs of NumPy calls, so that more threads would only queue for the interpreter.
_MOST_THREADS = 4
_MOST_WAITING = 256
#: The most devices that a job solves for at once, which bounds its memory.
DEVICES_IN_A_PLAN = 200_000


def grid(name: str, values: ArrayLike) -> list[float]:
    """Check the points of a sweep, and put them in order."""
    array = real_array(name, values)
    if array.ndim > 1 or not array.size:
        raise ValueError(f"{name} must be a number or a list of some, got shape {array.shape}")
    return np.unique(array).tolist()


def fleet_sizes(values: ArrayLike) -> list[int]:
    """Check a sweep over the number of devices."""
    grid("n_devices", values)
    return [count("n_devices", n) for n in np.unique(values).tolist()]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    job: Callable[[Any], Result],
    items: Sequence[Any],
    executor: Executor | None,
    progress: bool | None,
    title: str,
) -> Iterator[Result]:
    """``job(item)`` for each item, in order, however the workers share them out."""
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures.Executor, got {executor!r}")
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    with contextlib.ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(min(_cores(), _MOST_THREADS)))
        bar = stack.enter_context(tqdm(total=len(items), desc=title, disable=not progress))
        submitted = (executor.submit(job, item) for item in items)
        waiting: deque[Future[Result]] = deque()
        try:
            waiting.extend(itertools.islice(submitted, _MOST_WAITING))
            while waiting:
                yield waiting.popleft().result()
                waiting.extend(itertools.islice(submitted, 1))
                bar.update()
        finally:
            for future in waiting:
                future.cancel()
