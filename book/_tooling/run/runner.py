"""Run chapters, each at most once for a given code, package, environment and parameters."""

from __future__ import annotations

import functools
import hashlib
import importlib.metadata
import json
import re
import sys
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import fogmr
from book._tooling.project import BUILD, BookError
from book._tooling.run import kernel
from book._tooling.run.chapter import Chapter, Step
from fogmr.files.output import replacing

CACHE = BUILD / "executed"
PACKAGE = Path(fogmr.__file__).parent
_HERE = Path(__file__).parent


def run_all(
    pages: Iterable[str], parameters: Mapping[str, object] | None = None
) -> dict[str, Chapter]:
    """Run chapters two at a time, each with those of the `parameters` that it has.

    If any chapter fails, the error names all that did.
    """
    parameters = parameters or {}
    names = {page: Chapter.read(page).parameters() for page in pages}
    _require_known(parameters, {name for found in names.values() for name in found})
    pool = ThreadPoolExecutor(max_workers=2)
    try:
        futures = {
            page: pool.submit(run, page, {k: v for k, v in parameters.items() if k in known})
            for page, known in names.items()
        }
        errors = [future.exception() for future in futures.values()]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if faults := [str(error) for error in errors if isinstance(error, BookError)]:
        raise BookError("\n\n".join(faults))
    return {page: future.result() for page, future in futures.items()}


def run(
    page: str,
    parameters: Mapping[str, object] | None = None,
    *,
    package: Path = PACKAGE,
    cache: Path = CACHE,
) -> Chapter:
    """A chapter with its outputs, from the cache if nothing that they depend on has changed.

    Args:
        page: The chapter, as ``_toc.yml`` names it.
        parameters: Values to use instead of those in its ``parameters`` cell.
        package: The folder of the ``fogmr`` that the chapter imports.
        cache: Where outputs are kept.
    """
    chapter = Chapter.read(page)
    parameters = dict(sorted((parameters or {}).items()))
    _require_known(parameters, set(chapter.parameters()))

    steps = chapter.steps()
    key = _digest([fingerprint(package), parameters, [(s.kind, s.source) for s in steps]])
    # One slot for the defaults and one for an experiment, so the cache does not grow.
    slot = cache / f"{page}.{'custom' if parameters else 'default'}.json"
    stored = _load(slot)
    if stored.get("key") != key:
        start = time.perf_counter()
        stored = {"key": key, "outputs": _execute(chapter, steps, parameters, package)}
        slot.parent.mkdir(parents=True, exist_ok=True)
        with replacing(slot) as scratch:
            scratch.write_text(json.dumps(stored), encoding="utf-8")
        print(f"ran {page}.md in {time.perf_counter() - start:.0f} s", flush=True)
    return chapter.filled(nbformat.from_dict(stored["outputs"]), parameters)


def fingerprint(package: Path) -> str:
    """A digest of all that outputs depend on, apart from the chapter itself."""
    files = [p for p in sorted(package.rglob("*")) if p.is_file() and "__pycache__" not in p.parts]
    files += [_HERE / name for name in ("kernel.py", "probes.py", "runner.py")]
    contents = [(p.parts[-2:], hashlib.sha256(p.read_bytes()).hexdigest()) for p in files]
    return _digest([sys.version, _versions(), contents])


@functools.cache
def _versions() -> list[str]:
    return sorted({f"{d.name} {d.version}" for d in importlib.metadata.distributions()})


def _require_known(parameters: Iterable[str], known: set[str]) -> None:
    """papermill would only warn, and a misspelt ``seed`` would pass for a second experiment."""
    for name in parameters:
        if name not in known:
            choices = ", ".join(sorted(known)) or "none"
            raise BookError(f"unknown parameter {name!r}; the parameters are: {choices}")


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _load(slot: Path) -> dict:
    try:
        return json.loads(slot.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def _execute(
    chapter: Chapter, steps: list[Step], parameters: Mapping[str, object], package: Path
) -> list[list[NotebookNode]]:
    """The outputs of each step."""
    probes = f"_probes = __import__('runpy').run_path({str(_HERE / 'probes.py')!r})"
    cells = [nbformat.v4.new_code_cell(probes)]
    for number, step in enumerate(steps):
        is_code = step.kind == "code"
        source = step.source if is_code else f"_probes[{step.kind!r}](({step.source}))"
        tags = chapter.notebook.cells[step.cell].metadata.get("tags", []) if is_code else []
        metadata = {"step": number, "tags": [tag for tag in tags if tag == "parameters"]}
        cells.append(nbformat.v4.new_code_cell(source, metadata=metadata))
    notebook = nbformat.v4.new_notebook(cells=cells)
    try:
        notebook = kernel.execute(notebook, parameters, python_path=package.parent)
    except RuntimeError as error:
        raise BookError(f"{chapter.page}.md: the kernel stopped: {error}") from None

    ran = [cell for cell in notebook.cells if "step" in cell.metadata]
    for step, cell in zip(steps, ran, strict=True):
        what = "the cell" if step.kind == "code" else f"`{step.source}`"
        for output in cell.outputs:
            if output.output_type == "error":
                traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(output.traceback))
                raise chapter.error(step.cell, f"{what} raised {output.ename}\n{traceback}")
            if output.get("name") == "stderr":
                raise chapter.error(step.cell, f"{what} wrote a warning\n{output.text}")
        if step.source.strip() and cell.execution_count is None:
            raise chapter.error(step.cell, f"{what} never ran")
    return [cell.outputs for cell in ran]
