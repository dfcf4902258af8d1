"""Four graded assignments, and the tools that hand them out and grade them.

This package lives in the checkout, not in the ``fogmr`` wheel. Run ``python -m classroom --help``.
"""

from classroom.handouts.notebook import browser_notebooks, student_files

__all__ = ["browser_notebooks", "student_files"]
