"""Runs in the browser's Python, to fetch each of the book's libraries at its first import.

Pyodide by itself sees only the imports that are written in a cell, not those inside a package.
"""

from __future__ import annotations

import hashlib
import importlib
import io
import json
import logging
import site
import sys
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

import pyodide_js


@dataclass
class Fetcher:
    """The last finder on ``sys.meta_path``, so it is asked only for what is not there yet."""

    packages: dict[str, Any]
    libraries: list[str]
    download: Callable[[str, str], Any]

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        # Not any package of the release: pandas would get PyArrow just by looking for it.
        library = "matplotlib" if name in ("mpl_toolkits", "pylab") else name
        if library not in self.libraries:
            return None
        self.fetch(library)
        if library == "matplotlib":
            # It lists its few fonts at every start, and would put a warning about that in a cell.
            fonts = logging.getLogger("matplotlib.font_manager")
            fonts.addFilter(lambda record: "font cache" not in record.getMessage())
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)

    def fetch(self, name: str) -> None:
        """Download and unpack a package, after those that it depends on."""
        package = self.packages[name.replace("_", "-")]
        if hasattr(pyodide_js.loadedPackages, package["name"]):
            return
        for dependency in package["depends"]:
            self.fetch(dependency)
        answer = self.download(package["name"], package["file_name"])
        if isinstance(answer, str):
            raise ImportError(answer)
        content = answer.to_bytes()
        if hashlib.sha256(content).hexdigest() != package["sha256"]:
            raise ImportError(f"{package['file_name']} arrived damaged. Reload this page.")
        folder = "/usr/lib" if package["install_dir"] == "dynlib" else site.getsitepackages()[0]
        archive = zipfile.ZipFile(io.BytesIO(content))
        archive.extractall(folder)
        for path in map(Path(folder).joinpath, archive.namelist()):
            if path.match("lib*.so") and "cpython" not in path.name:
                _link(path)
        setattr(pyodide_js.loadedPackages, package["name"], "default channel")


def _link(library: Path) -> None:
    """Load a shared library, such as OpenBLAS, under the bare name that modules ask for.

    Pyodide's own loader does the same, but cannot be waited for in the middle of an import.
    """
    import ctypes

    ctypes.CDLL(str(library))
    loaded = pyodide_js._module.LDSO.loadedLibsByName
    setattr(loaded, library.name, getattr(loaded, str(library)))


def install(lock: str, libraries: list[str], download: Callable[[str, str], Any]) -> None:
    """Fetch these `libraries` from now on. `download` gives a file's bytes, or a message."""
    sys.meta_path.append(Fetcher(json.loads(lock)["packages"], libraries, download))
