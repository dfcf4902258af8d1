"""Make a notebook's ``%pip install``, and its kin, do nothing while it is graded.

Stand-ins come first on the paths, so every way of calling an installer finds them: magics, ``!``
lines, ``subprocess`` and ``python -m``. This guards against a line left in; it is no sandbox.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

_PIPS = ("pip", "pip3", f"pip3.{sys.version_info.minor}")
_OTHERS = ("conda", "mamba", "micromamba", "pipx", "poetry", "uv")


def disable(folder: Path, shell: Any) -> None:
    """Write the stand-ins in a new `folder`, and put it first for this process and its children."""
    folder.mkdir()
    for name in (*_PIPS, *_OTHERS):
        (folder / f"{name}.bat").write_text("@exit /b 0\n")
        (folder / name).write_text("#!/bin/sh\n")
        (folder / name).chmod(0o755)
    for name in ("pip", *_OTHERS):
        (folder / f"{name}.py").write_text("def main(*arguments):\n    return 0\n")
        shell.register_magic_function(lambda line: None, magic_name=name)
    sys.path.insert(0, str(folder))
    for variable in ("PATH", "PYTHONPATH"):
        os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.getenv(variable)]))
    # For a real pip that is reached all the same, as by `python -I -m pip`.
    os.environ.update(PIP_DRY_RUN="1", PIP_NO_INDEX="1")
