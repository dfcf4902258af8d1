"""Least-energy Map-Reduce over wireless devices."""

from fogmr.model import Fleet, Scheme, Task

__version__ = "0.1.0"

__all__ = ["Fleet", "Scheme", "Task"]
