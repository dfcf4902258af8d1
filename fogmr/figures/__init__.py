"""Tables and plans in, Matplotlib figures out. Nothing here solves anything.

Each function returns a figure that is not tied to pyplot: save it with ``savefig``, or leave it
as the last line of a notebook cell. Those that take `ax` draw on it if it is given. Shaded
bands are 95 % intervals. Each curve is labelled with its scheme's name in the table; one that
is named after a scheme of the paper gets that scheme's colour and marker.
"""

from fogmr.figures._plans import timeline, vessels
from fogmr.figures._results import (
    capacity,
    energy,
    outage,
    participation,
    phase_energy,
    total_energy,
)
from fogmr.figures._schematics import map_reduce, scenario, series_channels
from fogmr.figures._style import scheme_style, standard_style, use_style

__all__ = [
    "capacity",
    "energy",
    "map_reduce",
    "outage",
    "participation",
    "phase_energy",
    "scenario",
    "scheme_style",
    "series_channels",
    "standard_style",
    "timeline",
    "total_energy",
    "use_style",
    "vessels",
]
