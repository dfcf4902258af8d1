"""Export an executed chapter as a notebook that reads well, and runs, outside the book."""

from __future__ import annotations

from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import parse_file
from pybtex.style.formatting.unsrt import Style

from book._tooling import project
from book._tooling.notebooks.plain import Converter
from book._tooling.run.chapter import Chapter
from fogmr.files.output import replacing

_NOTE = """\
*A chapter of "{title}". It needs only the `fogmr` package. The numbers in its text were computed \
with the parameters as they stand below, and stay as they are when you change those and rerun.*"""
_INSTALL = """\
import importlib.util

if importlib.util.find_spec("fogmr") is None:
    %pip install --quiet git+{repository}"""


def write(chapter: Chapter, folder: Path) -> Path:
    """Put a chapter's notebook in a folder of notebooks."""
    path = folder / project.notebook_of(chapter.page)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        nbformat.write(notebook(chapter), scratch)
    return path


def notebook(chapter: Chapter) -> NotebookNode:
    """A chapter in plain Markdown and code, with its outputs."""
    converter = Converter(chapter.page)
    cells = []
    for cell in chapter.notebook.cells:
        if cell.cell_type == "code":
            cells += _code_and_caption(cell, converter)
        elif text := converter.convert(cell.source):
            cells.append(new_markdown_cell(text))
    if converter.cited:
        cells.append(new_markdown_cell(_references(chapter.page, converter.cited)))

    opening = [new_markdown_cell(_NOTE.format(title=project.read_yaml("_config.yml")["title"]))]
    if repository := project.repository():
        opening.append(new_code_cell(_INSTALL.format(repository=repository)))
    first_code = next((i for i, cell in enumerate(cells) if cell.cell_type == "code"), len(cells))
    cells[first_code:first_code] = opening
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    metadata = {key: chapter.notebook.metadata[key] for key in ("kernelspec", "language_info")}
    return new_notebook(cells=cells, metadata=metadata)


def _code_and_caption(cell: NotebookNode, converter: Converter) -> list[NotebookNode]:
    tags = cell.metadata.get("tags", [])
    metadata: dict[str, object] = {"tags": ["parameters"]} if "parameters" in tags else {}
    if "hide-input" in tags:
        metadata["jupyter"] = {"source_hidden": True}
    code = new_code_cell(
        cell.source, metadata=metadata, outputs=cell.outputs, execution_count=cell.execution_count
    )
    figure = cell.metadata.get("mystnb", {}).get("figure")
    if not figure:
        return [code]
    label = converter.labels.get(figure.name, "Exhibit")
    return [code, new_markdown_cell(f"**{label}.** {converter.convert(figure.caption)}")]


def _references(page: str, keys: list[str]) -> str:
    entries = parse_file(project.ROOT / "book" / "references.bib", encoding="utf-8").entries
    if missing := [key for key in keys if key not in entries]:
        raise project.BookError(f"{page}.md cites {missing[0]!r}, which references.bib lacks")
    works = Style().format_entries([entries[key] for key in keys])
    lines = [f"{n}. {work.text.render_as('plaintext')}" for n, work in enumerate(works, 1)]
    return "\n".join(["## References", "", *lines])
