"""Section V-D: who takes part, in Figure 7. Shares are compared by their difference."""

from __future__ import annotations

import numpy as np

from fogmr.claims._estimates import Estimate, curves, mean
from fogmr.claims._evidence import Evidence
from fogmr.claims._rules import EXACT, PLAIN, Outcome, apart, claim

_FIGURE_7 = "Section V-D, Figure 7"
_OUR_SETTINGS = "This is no independent test: we chose the figure's settings to match its text."


def _taking_part(e: Evidence, scheme: str) -> tuple[np.ndarray, Estimate]:
    loads = e.participation.load_fraction.unique()
    return loads, curves(e.participation, "participation", scheme)


def _exponent(e: Evidence, scheme: str, expected: int) -> Outcome:
    single, double = e.what_if["one device", scheme].e_map
    exponent = np.log2(double / single)
    off = apart(exponent / expected).max()
    measured = (
        f"Exponent {exponent.mean():.3f}; largest error over {exponent.size} devices: {off:.2g}."
    )
    return Outcome(off <= EXACT, off <= PLAIN, measured)


@claim(
    _FIGURE_7,
    "Under Blind, every device takes part.",
    "the share is 1 at every load.",
    "it is at least 0.95.",
    note="This follows from how the scheme is defined.",
)
def blind_uses_everyone(e: Evidence) -> Outcome:
    least = _taking_part(e, "blind")[1].least()
    return Outcome(least.value == 1, least.value >= 0.95, f"The lowest share is {least}.")


@claim(
    _FIGURE_7,
    "Under Opt, around 0.6 of the devices take part at very small loads.",
    "at 1 % of the largest load the share is within 0.1 of that.",
    "within 0.25.",
    note=f"{_OUR_SETTINGS} At smaller loads still, the share goes on falling, to one device.",
)
def opt_participation_starts(e: Evidence) -> Outcome:
    first = _taking_part(e, "opt")[1][0]
    off = abs(first.value - 0.6)
    return Outcome(off <= 0.1, off <= 0.25, f"The share is {first}.")


@claim(
    _FIGURE_7,
    "Under Opt, the share reaches 1 above a fifth of the largest load.",
    "from there on it is at least 0.95.",
    "at least 0.75.",
    note=_OUR_SETTINGS,
)
def opt_participation_reaches_one(e: Evidence) -> Outcome:
    loads, share = _taking_part(e, "opt")
    least = share[loads >= 0.2].least()
    return Outcome(least.value >= 0.95, least.value >= 0.75, f"The lowest share is {least}.")


@claim(
    _FIGURE_7,
    "Under NoDFS, the share closely follows the load as a fraction of the largest.",
    "they differ by at most 0.1 at every load.",
    "by at most 0.25.",
)
def nodfs_participation_follows_load(e: Evidence) -> Outcome:
    loads, share = _taking_part(e, "nodfs")
    off = Estimate(abs(share.value - loads), share.error).most()
    return Outcome(off.value <= 0.1, off.value <= 0.25, f"The largest difference is {off}.")


@claim(
    "Section V-D",
    "With DFS, a device's Map energy is cubic in its load.",
    "when a lone device's load doubles, the exponent is 3, to 1e-9.",
    "to 5 %.",
)
def map_energy_is_cubic(e: Evidence) -> Outcome:
    return _exponent(e, "opt", 3)


@claim(
    "Section V-D",
    "Under NoDFS, a device's Map energy is linear in its load.",
    "when a lone device's load doubles, the exponent is 1, to 1e-9.",
    "to 5 %.",
)
def map_energy_is_linear(e: Evidence) -> Outcome:
    return _exponent(e, "nodfs", 1)


@claim(
    "Section V-D",
    "Opt spreads the load more evenly than NoDFS.",
    "its effective number of devices, one over the sum of squared shares, is higher at 10, 50 and "
    "90 % of the largest load.",
    "it is higher on average over the three.",
)
def opt_spreads_load(e: Evidence) -> Outcome:
    loads = np.array([e.what_if["loads", scheme].load for scheme in ("opt", "nodfs")])
    opt, nodfs = loads.sum(axis=-1) ** 2 / (loads**2).sum(axis=-1)
    lead = mean(opt - nodfs)
    measured = f"Higher by {lead[0]}, {lead[1]} and {lead[2]} of ten devices."
    return Outcome(lead.value > 0, lead.value.mean() > 0, measured)
