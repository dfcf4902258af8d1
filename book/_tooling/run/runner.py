"""Run chapters, each at most once for a given code, package, environment and parameters."""

from __future__ import annotations

import functools
import hashlib
import importlib.metadata
import itertools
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
from book._tooling import project
from book._tooling.chapter import Chapter, has_tag
from book._tooling.notebooks import export, passages
from book._tooling.project import BUILD, BookError
from book._tooling.run import kernel
from book._tooling.run import parameters as given
from book._tooling.run.executed import Executed, draw
from fogmr.files.output import replacing

CACHE = BUILD / "executed"
PACKAGE = Path(fogmr.__file__).parent


def run_all(
    pages: Iterable[str], parameters: Mapping[str, object] | None = None
) -> dict[str, Executed]:
    """Run chapters two at a time, each with those of the `parameters` that it has.

    If any chapter fails, the error names all that did.
    """
    parameters = parameters or {}
    names = {page: Chapter.read(page).parameters() for page in pages}
    given.require_known(parameters, (name for found in names.values() for name in found))
    pool = ThreadPoolExecutor(max_workers=2)
    try:
        futures = {
            page: pool.submit(run, page, given.among(parameters, known))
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
) -> Executed:
    """A chapter with its outputs, from the cache if nothing that they depend on has changed.

    Args:
        page: The chapter, as ``_toc.yml`` names it.
        parameters: Values to use instead of those in its ``parameters`` cell.
        package: The folder of the ``fogmr`` that the chapter imports.
        cache: Where outputs are kept.
    """
    chapter = Chapter.read(page)
    parameters = given.fitted(parameters or {}, chapter.parameters())
    chapter.set_parameters(parameters)
    notebook = export.notebook(chapter)
    # The install cell names a commit, and does nothing here.
    cells = [c for c in notebook.cells if c.cell_type == "code" and not has_tag(c, "install")]

    code = [passages.without_wording(cell.source) for cell in cells]
    key = _digest([fingerprint(package), code, _contents(given.files(parameters))])
    # One slot for the defaults and one for an experiment, so the cache does not grow.
    slot = cache / f"{page}.{'custom' if parameters else 'default'}.json"
    stored = _load(slot)
    if stored.get("key") != key:
        start = time.perf_counter()
        outputs = _execute(chapter, notebook, package, parameters)
        stored = {"key": key, "outputs": [outputs[cell.id] for cell in cells]}
        slot.parent.mkdir(parents=True, exist_ok=True)
        with replacing(slot) as scratch:
            scratch.write_text(json.dumps(stored), encoding="utf-8")
        print(f"ran {page}.md in {time.perf_counter() - start:.0f} s", flush=True)
    _put_outputs(cells, nbformat.from_dict(stored["outputs"]))
    return draw(chapter, notebook)


def fingerprint(package: Path) -> str:
    """A digest of all that outputs depend on, apart from the chapter itself."""
    files = project.files_in(package) + project.files_in(Path(__file__).parent)
    return _digest([sys.version, _versions(), _contents(files)])


def _contents(files: list[Path]) -> list[object]:
    return [(path.parts[-2:], hashlib.sha256(path.read_bytes()).hexdigest()) for path in files]


@functools.cache
def _versions() -> list[str]:
    return sorted({f"{d.name} {d.version}" for d in importlib.metadata.distributions()})


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _load(slot: Path) -> dict:
    try:
        return json.loads(slot.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def _execute(
    chapter: Chapter, notebook: NotebookNode, package: Path, parameters: Mapping[str, object]
) -> dict[str, list[NotebookNode]]:
    """The outputs of each code cell, by its id. An error or a warning is a fault."""
    try:
        ran = kernel.execute(notebook, python_path=package.parent)
    except RuntimeError as error:
        raise BookError(f"{chapter.page}.md: the kernel stopped: {error}") from None

    ids = {cell.id for cell in notebook.cells}
    cells = [cell for cell in ran.cells if cell.cell_type == "code" and cell.id in ids]
    for cell in cells:
        if fault := _fault(cell, parameters):
            what = "the computed text" if passages.is_passage(cell) else "the cell"
            raise chapter.error(cell.metadata.get("fogmr", {}).get("origin", 0), f"{what} {fault}")
    return {cell.id: cell.outputs for cell in cells}


def _fault(cell: NotebookNode, parameters: Mapping[str, object]) -> str | None:
    for output in cell.outputs:
        if output.output_type == "error" and parameters:
            # The cause is most likely a value that was given, and not the chapter's code.
            values = ", ".join(f"{name} = {value!r}" for name, value in parameters.items())
            return f"raised {output.ename} with {values}: {output.evalue or cell.source}"
        if output.output_type == "error":
            traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(output.traceback))
            return f"raised {output.ename}\n{traceback}"
        if output.get("name") == "stderr":
            return f"wrote a warning\n{output.text}"
    return "never ran" if cell.source.strip() and cell.execution_count is None else None


def _put_outputs(cells: list[NotebookNode], outputs: list[list[NotebookNode]]) -> None:
    counts = itertools.count(1)
    for cell, its_outputs in zip(cells, outputs, strict=True):
        cell.outputs = its_outputs
        cell.execution_count = next(counts) if cell.source else None
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = cell.execution_count
        if passages.is_passage(cell):
            passages.reword(cell)
