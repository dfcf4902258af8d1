"""Loaded into a chapter's kernel, to send the runner the values that the chapter asks for."""

from __future__ import annotations

from typing import Any

from IPython.display import publish_display_data

# A type of its own tells an answer from whatever else the expression displays.
MIME = "text/x-fogmr-answer"


def text(value: object) -> None:
    """Send the value of an ``{eval}`` role."""
    publish_display_data({MIME: str(value)})


def table(value: Any) -> None:
    """Send a figure's data as CSV, with one header line."""
    import pandas as pd

    if not isinstance(value, pd.DataFrame):
        raise TypeError(f"data must be a pandas DataFrame, got {type(value).__name__}")
    if value.empty:
        raise ValueError("data is an empty table")
    if isinstance(value.columns, pd.MultiIndex):
        names = [" ".join(map(str, levels)).strip() for levels in value.columns]
        value = value.set_axis(names, axis="columns")
    only_row_numbers = value.index.names == [None] and pd.api.types.is_integer_dtype(value.index)
    text(value.to_csv(index=not only_row_numbers, lineterminator="\n"))
