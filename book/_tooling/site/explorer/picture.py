"""The README's picture: the landing page's still figure, drawn by that page's own cells.

To redraw it, run ``python -m book._tooling.site.explorer.picture``.
"""

from __future__ import annotations

import io
from typing import Any
from unittest import mock

import jupytext
import matplotlib as mpl
import matplotlib.pyplot as plt

from book._tooling import project

PATH = project.ROOT / "book" / "_static" / "sharing.svg"


def draw() -> str:
    """The picture as SVG, on a white ground that reads in a dark README too."""
    cells = jupytext.read(project.source_of("book/index")).cells
    (cell,) = (c for c in cells if c.metadata.get("fogmr", {}).get("live") == "sharing")
    names: dict[str, Any] = {}
    text = io.StringIO()
    with mpl.rc_context(), mock.patch.object(plt, "show"):
        mpl.rcdefaults()
        plt.switch_backend("svg")
        exec(cell.source, names)
        no_stamps = {"Creator": None, "Date": None}
        names["fig"].savefig(text, format="svg", facecolor="white", metadata=no_stamps)
        plt.close(names["fig"])
    return text.getvalue()


if __name__ == "__main__":
    PATH.write_text(draw(), encoding="utf-8", newline="\n")
    print("wrote", PATH)
