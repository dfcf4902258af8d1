"""Time a fresh set-up, with empty caches, against the same with pip alone."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

INSTALL = Path(__file__).parents[1] / "tools" / "install.py"


def seconds(*options: str) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        caches = {"PIP_CACHE_DIR": f"{scratch}/pip", "UV_CACHE_DIR": f"{scratch}/uv"}
        command = [sys.executable, str(INSTALL), f"{scratch}/environment", *options]
        start = time.perf_counter()
        subprocess.run(command, env=os.environ | caches, check=True, capture_output=True)
        return time.perf_counter() - start


if __name__ == "__main__":
    default, pip = seconds(), seconds("--pip")
    print(f"default {default:.0f} s, pip alone {pip:.0f} s: {default / pip:.2f} (target: 0.5)")
