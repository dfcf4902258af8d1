"""``python -m fogmr``."""

import sys

from fogmr.cli import main

if __name__ == "__main__":
    sys.exit(main())
