"""Name every column that a device file has and the fleet does not.

No list of spellings is complete, so any such column may be one that was meant to count.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping

from fogmr.files._fields import DEFAULTS, FIELDS, key_of
from fogmr.files._header import Header
from fogmr.files._tables import FileError, quoted

# What pandas, R and MATLAB write above the labels of the rows.
_NO_HEADING = re.compile(r"|unnamed: 0|x|\.\.\.1|var1|row", re.IGNORECASE)


def holds_row_labels(header: Header) -> bool:
    """Whether the first column is the index of a data frame."""
    return bool(_NO_HEADING.fullmatch(header.cells[0].strip()))


def unused_columns(
    header: Header, positions: Collection[int], values: Mapping[str, object]
) -> Iterator[FileError]:
    """Notes on the columns at `positions`, which say what of Table I stands in their place."""
    assumed = {
        name: f"{name} is Table I's {value:g} {FIELDS[name].si}"
        for name, value in DEFAULTS.items()
        if name not in values
    }
    others = []
    for position in sorted(positions):
        heading = "".join(header.cells[position : position + 1]).strip()
        key = key_of(re.sub(r"[(\[].*", "", heading[:100]))
        if meant := next((name for name in assumed if re.fullmatch(FIELDS[name].short, key)), None):
            reason = f"the column was ignored, and {assumed[meant]}"
            yield FileError(f"{reason}; to have it read, call it {meant}", header.row, heading)
        else:
            others.append(quoted(heading) if heading else f"{position + 1} (no heading)")
    if others:
        what = "column {} was" if len(others) == 1 else "columns {} were"
        reason = what.format(", ".join(others)) + " ignored"
        if assumed:
            reason += f"; {' and '.join(assumed.values())}"
        yield FileError(reason, header.row)
