"""Tables and plans in, Matplotlib figures out. Nothing here solves anything.

Each function returns a figure that is not tied to pyplot: save it with ``savefig``, or leave it
as the last line of a notebook cell.
"""

from fogmr.figures._plans import timeline, vessels
from fogmr.figures._style import scheme_style, use_style

__all__ = ["scheme_style", "timeline", "use_style", "vessels"]
