"""Show the built site, or the exported notebooks, on this computer only."""

from __future__ import annotations

import os
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from book._tooling import project
from book._tooling.notebooks import export
from book._tooling.project import BookError
from book._tooling.run import runner

LOOPBACK = "127.0.0.1"


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        """Keep the terminal free of a line for every font and script."""


def server(folder: Path, port: int) -> ThreadingHTTPServer:
    """A static server for a folder, on loopback. Port 0 picks a free one."""
    try:
        return ThreadingHTTPServer((LOOPBACK, port), partial(_Handler, directory=str(folder)))
    except (OSError, OverflowError) as error:
        raise BookError(f"cannot serve on port {port}: {error}") from None


def site(folder: Path, port: int) -> None:
    """Serve a built site until interrupted."""
    if not (folder / "index.html").is_file():
        raise BookError(f"there is no site in {folder}: build it first with `make book`")
    with server(folder, port) as running:
        print(f"The book is at http://{LOOPBACK}:{running.server_port}/ (Ctrl-C stops)", flush=True)
        running.serve_forever()


def fill(folder: Path, pages: list[str]) -> None:
    """Export the chapters that a folder lacks. Those it has may hold the reader's own work."""
    if not folder.exists():
        folder.mkdir(parents=True)
        (folder / ".gitignore").write_text("*\n", encoding="utf-8")
    absent = [page for page in pages if not (folder / project.notebook_of(page)).exists()]
    for chapter in runner.run_all(absent).values():
        export.write(chapter.page, chapter.ran, folder)


def lab(folder: Path, pages: list[str]) -> None:
    """Open JupyterLab on a folder of the chapters' notebooks."""
    fill(folder, pages)
    # A "python3" kernel that the user installed elsewhere would win, and would lack fogmr.
    env = os.environ | {"JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter"))}
    command = [sys.executable, "-m", "jupyterlab", f"--ip={LOOPBACK}"]
    if subprocess.run(command, cwd=folder, env=env).returncode:
        raise BookError("JupyterLab stopped with the error above")
