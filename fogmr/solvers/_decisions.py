"""The variables of (P1), as every solver hands them to the certificate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fogmr._arguments import Array
from fogmr.solvers._radio import Radios


class Decisions(NamedTuple):
    """A plan for a chunk, with the prices of time that are to prove it."""

    load: Array
    t_map: Array
    t_shuffle: Array
    power: Array
    t_reduce: Array
    time_price: Array

    @classmethod
    def at(
        cls, radios: Radios, load: Array, speed: Array, y: Array, t_reduce: Array, price: Array
    ) -> Decisions:
        """The plan that maps `load` at `speed` and sends the results at efficiency `y`."""
        # fmax turns an idle device's 0 / 0 into zero.
        t_map, t_shuffle = np.fmax(load / speed, 0.0), np.fmax(load * radios.airtime / y, 0.0)
        return cls(load, t_map, t_shuffle, radios.power(y) * (t_shuffle > 0), t_reduce, price)
