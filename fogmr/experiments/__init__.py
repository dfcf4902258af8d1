"""The seeded Monte Carlo experiments of Section V, as tables. Nothing here plots.

Each experiment returns a pandas DataFrame with the columns in `COLUMNS`: one row for each
scheme, point and quantity, in SI units, with a 95 % interval. The defaults are the settings of
the book's Figures 4 to 8. All of them take these keywords:

- `seed`: the same seed and settings give the same table.
- `executor`: a :class:`concurrent.futures.Executor` to run the work on, threads by default.
  The table is the same to the last bit for any executor and any number of workers.
- `progress`: whether to draw a progress bar on standard error; by default, only on a terminal.
"""

from fogmr.experiments._capacity import capacity_and_outage
from fogmr.experiments._energy import energy_against_deadline, energy_against_devices
from fogmr.experiments._participation import participation
from fogmr.experiments._sampling import FeasibleFleets, feasible_fleets
from fogmr.experiments._tables import COLUMNS, Interval, mean_interval, wilson_interval

__all__ = [
    "COLUMNS",
    "FeasibleFleets",
    "Interval",
    "capacity_and_outage",
    "energy_against_deadline",
    "energy_against_devices",
    "feasible_fleets",
    "mean_interval",
    "participation",
    "wilson_interval",
]
