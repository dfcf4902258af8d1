"""The browser edition: JupyterLite with some notebooks, the runtime, and the bar above them."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import nbformat

from book._tooling import project
from book._tooling.notebooks import runtime
from book._tooling.project import BookError
from fogmr.files.output import scratch_folder

#: Megabytes that a chapter loads in all: most chapters, and one with both SciPy and SymPy.
USUAL_MB, MOST_MB = 50, 75

_APPS = ["notebooks", "tree", "edit", "lab"]
_KERNEL = Path(sys.prefix, "share/jupyter/labextensions/@jupyterlite/pyodide-kernel-extension")
_SETTINGS = {
    "@jupyterlab/notebook-extension:tracker": {
        # There is one kernel, whatever a notebook calls it, so there is nothing to ask.
        "autoStartDefaultKernel": True,
        # Every cell is drawn, so that links to headings and the browser's own search work.
        "windowingMode": "none",
    },
    # The bar saves each edit, and two saves at once look like a conflict.
    "@jupyterlab/docmanager-extension:plugin": {"autosave": False},
    "@jupyterlab/apputils-extension:themes": {"adaptive-theme": True},
    "@jupyter-notebook/notebook-extension:scroll-output": {"autoScrollOutputs": False},
}


def address(path: str) -> str:
    """Where a notebook opens, from the edition's folder."""
    return f"notebooks/index.html?path={path}"


def cost() -> str:
    """What running a notebook downloads, as a sentence for the reader."""
    return (
        f"Running loads Python (Pyodide {runtime.VERSION}) from {runtime.origin()}: "
        f"{USUAL_MB} to {MOST_MB} MB, which your browser then keeps."
    )


def build(files: Mapping[str, bytes], out: Path, *, book: str | None = None) -> None:
    """Write an edition that any static host can serve, under any path.

    Args:
        files: The notebooks, and any files beside them, by relative path.
        out: The edition's folder. An earlier edition there is replaced.
        book: The address of the book's site from `out`, if there is one.
    """
    if out.exists() and any(out.iterdir()) and not (out / "runtime/manifest.json").exists():
        raise BookError(f"{out} exists and is not a browser edition: move it, or choose --out")
    if not _KERNEL.is_dir():
        raise BookError("JupyterLite's kernel is missing: run `pip install -r requirements.txt`")
    out.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(out.parent) as scratch:
        source, built = scratch / "source", scratch / "built"
        (source / "files").mkdir(parents=True)
        for name, content in files.items():
            path = source / "files" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_stamped(name, content) if name.endswith(".ipynb") else content)
        _jupyterlite(source, built)
        runtime.write(built / "runtime")
        _add_bar(built, book)
        shutil.rmtree(out, ignore_errors=True)
        built.rename(out)


def read_folder(folder: Path) -> dict[str, bytes]:
    """A folder's files as `build` takes them, without the hidden ones."""
    paths = {path.relative_to(folder): path for path in project.files_in(folder)}
    files = {
        name.as_posix(): path.read_bytes()
        for name, path in paths.items()
        if not any(part.startswith(".") for part in name.parts)
    }
    if not any(name.endswith(".ipynb") for name in files):
        raise BookError(f"{folder} is not a folder with notebooks")
    return files


def _stamped(name: str, content: bytes) -> bytes:
    """A notebook with a digest of its cells, by which the bar tells that a stored copy is old."""
    try:
        # This also joins the lines of each output, which JupyterLite's table of contents expects.
        notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
        # The install cell names a commit, and so would make every edition of the book look new.
        cells = [c for c in notebook["cells"] if "install" not in c["metadata"].get("tags", [])]
        digest = hashlib.sha256(json.dumps([cell["source"] for cell in cells]).encode())
        notebook["metadata"]["fogmr_edition"] = {"path": name, "digest": digest.hexdigest()[:16]}
    except (ValueError, LookupError, TypeError, AttributeError, nbformat.ValidationError):
        raise BookError(f"{name} is not a notebook") from None
    notebook.metadata.kernelspec = {"name": "python", "display_name": "Python (Pyodide)"}
    return json.dumps(notebook).encode()


def _jupyterlite(source: Path, built: Path) -> None:
    kernel = {
        "pyodideUrl": "./runtime/load.js",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"packages": runtime.KERNEL},
    }
    page = {
        "appUrl": "./tree",
        "exposeAppInBrowser": True,
        # It asks for icons that JupyterLite does not have.
        "disabledExtensions": ["@jupyter-notebook/notebook-extension:tab-icon"],
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "settingsOverrides": _SETTINGS,
    }
    options = {
        "output_dir": str(built),
        "contents": ["files"],
        "apps": _APPS,
        "no_sourcemaps": True,
        # Only the kernel, and not whatever other extensions this environment has.
        "ignore_sys_prefix": True,
        "federated_extensions": [str(_KERNEL)],
    }
    for name, content in {
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": page},
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
    }.items():
        (source / name).write_text(json.dumps(content), encoding="utf-8")
    env = {name: value for name, value in os.environ.items() if not name.startswith("JUPYTER")}
    env["JUPYTER_CONFIG_DIR"] = str(source)
    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    done = subprocess.run(command, cwd=source, env=env, capture_output=True, errors="replace")
    if done.returncode:
        raise BookError(f"JupyterLite's build failed:\n{done.stdout[-1000:]}{done.stderr[-2000:]}")


def _add_bar(built: Path, book: str | None) -> None:
    for name in ("bar.js", "bar.css"):
        shutil.copyfile(runtime.ASSETS / name, built / name)
    for app in ["", *_APPS]:
        root = "../" if app else ""
        link = f' data-book="{book}"' if book else ""
        tags = (
            f'<link rel="stylesheet" href="{root}bar.css">\n'
            f'<script defer src="{root}bar.js" data-cost="{cost()}"{link}></script>\n'
        )
        page = built / app / "index.html"
        text = page.read_text(encoding="utf-8").replace("</head>", f"{tags}</head>")
        page.write_text(text.replace("<html>", '<html lang="en">'), encoding="utf-8")
