"""Write a device file."""

from __future__ import annotations

from typing import Any

import numpy as np

from fogmr.files._fields import DEFAULTS, FIELDS
from fogmr.files._names import guard
from fogmr.files._tables import ROW_LIMIT, StrPath
from fogmr.files.output import suffix_of, write_text_table, write_workbook
from fogmr.model import Fleet


def write_fleet(fleet: Fleet, path: StrPath) -> None:
    """Write a device file that :func:`read_fleet` reads back to the last digit.

    Args:
        fleet: One fleet. A bandwidth or noise density other than Table I's gets a column.
        path: A name that ends in ``.csv``, ``.tsv`` or ``.xlsx``. The file is replaced whole or
            not at all.
    """
    if not isinstance(fleet, Fleet) or fleet.shape:
        raise ValueError("fleet must be one fogmr.Fleet; pick from a batch with fleet[i]")
    if fleet.n_devices >= ROW_LIMIT:
        raise ValueError(f"fleet has {fleet.n_devices:,} devices; a file holds {ROW_LIMIT - 1:,}")
    suffix = suffix_of(path, ("csv", "tsv", "xlsx"))
    values = fleet.arrays()
    for name, default in DEFAULTS.items():
        if np.any(getattr(fleet, name) != default):
            values[name] = np.broadcast_to(getattr(fleet, name), fleet.n_devices)
    columns: dict[str, Any] = {"name": [guard(name) for name in fleet.names]} if fleet.names else {}
    columns |= {f"{name} ({FIELDS[name].si})": value for name, value in values.items()}
    if suffix != "xlsx":
        return write_text_table(path, columns, "," if suffix == "csv" else "\t")
    for name in fleet.names or ():
        if any(c < " " and c not in "\t\n" for c in name):
            raise ValueError(f"names in a workbook cannot hold control characters: {name!r}")
    return write_workbook(path, columns)
