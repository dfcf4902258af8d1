"""The exact method. It is the chapter ``book/solution/algorithm.md``, made fast and precise.

Read `curves` ("What a bit costs" and step 1), then `water_level` ("One equation"), then
`fixed_split` ("The other schemes"). `roots` replaces the chapter's bisection. The search on the
water level goes back to the authors' 2019 solver, for fixed frequencies.

The words are the chapter's. Arrays are shaped (B, N), for B instances of N devices, or (B, 1).

==========  ====================================================================================
price       nu, what a second costs a device
speed       M, the bits that it maps in a second, at a M^2 joules each
efficiency  y = ln(1 + p / g), its radio's rate in nats a second for each hertz
flow        1 / C'(nu), the bits that it gets through Map and Shuffle in a second
floor       C(0), its cost for a bit when time is free
excess      how far the water level lambda lies above that floor
rise        how far its efficiency lies above the one that is best when time is free
==========  ====================================================================================

The excess and the rise are the unknowns, because either can be far below the last digit of
what it is added to.
"""

from __future__ import annotations

import numpy as np

from fogmr._instances import Instances
from fogmr.solvers._certificate.appraisal import Decisions
from fogmr.solvers._certificate.radio import Radios
from fogmr.solvers._exact import fixed_split, water_level


def decide(instances: Instances, radios: Radios) -> Decisions:
    """The best plan for feasible instances with a positive load."""
    method = water_level if instances.scheme.chooses_split else fixed_split
    load, t_reduce, pace = method.solve(instances, radios)
    # fmax turns an idle device's 0 / 0 into zero.
    t_map = np.fmax(load / pace.speed, 0.0)
    t_shuffle = np.fmax(load * radios.airtime / pace.efficiency, 0.0)
    power = radios.power(pace.efficiency) * (t_shuffle > 0)
    return Decisions(load, t_map, t_shuffle, power, t_reduce, pace.price)
