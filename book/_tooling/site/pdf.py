"""Build the book as a PDF, with XeLaTeX."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

from book._tooling.project import BUILD, BookError
from book._tooling.site import build

_DEBIAN = (
    "latexmk texlive-xetex texlive-latex-recommended texlive-latex-extra "
    "texlive-fonts-recommended tex-gyre fonts-freefont-otf"
)
# One file from each of those packages that brings no program.
_FILES = ("fontspec.sty", "adjustbox.sty", "pzdr.tfm", "tgtermes.sty", "FreeSerif.otf")


def make(folder: Path = BUILD, pages: list[str] | None = None) -> Path:
    """Write ``fogmr.pdf`` in `folder`, for the whole book or some `pages` of it."""
    if missing := _missing():
        raise BookError(
            f"the PDF needs a TeX installation, and these are missing: {', '.join(missing)}\n"
            f"On Debian or Ubuntu: sudo apt-get install {_DEBIAN}\n"
            "On macOS install MacTeX, and on Windows TeX Live."
        )
    source = build.sphinx("latex", folder, pages)
    command = ["latexmk", "-pdf", "-dvi-", "-ps-", "fogmr.tex"]
    # The latexmkrc that Sphinx writes passes these options on to XeLaTeX.
    env = os.environ | {"LATEXOPTS": "-interaction=nonstopmode -halt-on-error"}
    status = subprocess.run(command, cwd=source, env=env, capture_output=True).returncode
    log = source / "fogmr.log"
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    # LaTeX drops a character that its font lacks and carries on, which can change a formula.
    faults = re.findall(r"^(?:! .*(?:\n.*){0,6}|Missing character.*)", text, re.MULTILINE)
    if status or faults:
        raise BookError("\n".join([f"LaTeX failed; see {log}", *dict.fromkeys(faults)]))
    return (source / "fogmr.pdf").replace(folder / "fogmr.pdf")


def _missing() -> list[str]:
    if programs := [name for name in ("latexmk", "xelatex", "kpsewhich") if not shutil.which(name)]:
        return programs
    found = subprocess.run(["kpsewhich", *_FILES], capture_output=True, text=True).stdout
    return [name for name in _FILES if name not in found]
