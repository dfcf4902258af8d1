"""``fogmr reproduce``."""

from __future__ import annotations

import argparse
import sys

from fogmr._display import printable
from fogmr.cli._matplotlib import import_without_settings


def run(options: argparse.Namespace) -> None:
    import_without_settings()
    from fogmr.reproduction import reproduce

    if not options.out:
        raise ValueError("--out must name a folder")
    reproduce(options.out, seed=options.seed, progress=sys.stderr.isatty())
    print(f"Wrote the figures, their data and manifest.json to {printable(options.out)}")
