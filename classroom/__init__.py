"""Four graded assignments, and the tools that hand them out and grade them.

This package lives in the checkout, not in the ``fogmr`` wheel. Run ``python -m classroom --help``.
"""

from classroom._handout import student_files

__all__ = ["student_files"]
