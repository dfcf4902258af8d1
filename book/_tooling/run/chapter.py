"""A chapter's source: what it asks a kernel to compute, and where the answers go."""

from __future__ import annotations

import ast
import copy
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import nbformat
from jupytext.myst import MystMetadataParsingError, myst_to_notebook
from nbformat import NotebookNode

from book._tooling.project import BookError, is_chapter, source_of
from book._tooling.run.probes import MIME

_EVAL = re.compile(r"\{eval\}(`+)(.+?)\1(?!`)", re.DOTALL)
_OPTIONS = {"data", "reference", "rtol", "atol", "live"}


@dataclass(frozen=True)
class Step:
    """One job for the kernel: a cell's ``code``, or an expression's ``text`` or ``table``."""

    kind: str
    source: str
    cell: int


@dataclass(frozen=True)
class Chapter:
    """A page and its notebook. Once it has run, a cell's table is in ``metadata.fogmr.csv``."""

    page: str
    notebook: NotebookNode

    @classmethod
    def read(cls, page: str) -> Chapter:
        """Parse a chapter and check its cells' options."""
        if not is_chapter(page):
            raise BookError(f"{page}.md is not a notebook: it has no jupytext front matter")
        try:
            text = source_of(page).read_text(encoding="utf-8")
            chapter = cls(page, myst_to_notebook(text, add_source_map=True))
        except MystMetadataParsingError as error:
            raise BookError(f"{page}.md: {error}") from None
        for index, cell in enumerate(chapter.notebook.cells):
            options = cell.metadata.get("fogmr", {})
            if not isinstance(options, dict) or set(options) - _OPTIONS:
                raise chapter.error(index, f"fogmr takes {sorted(_OPTIONS)}, got {options}")
            if "reference" in options and _data(cell) is None:
                raise chapter.error(index, "a reference needs `data`")
            if not re.fullmatch(r"[\w-]+", str(options.get("reference", "-"))):
                raise chapter.error(index, "a reference's name is letters, digits and hyphens")
        return chapter

    def error(self, cell: int, message: str) -> BookError:
        """An error that points at a cell's line in the source."""
        return BookError(f"{self.page}.md:{self.notebook.metadata.source_map[cell]}: {message}")

    def parameters(self) -> list[str]:
        """The names that the cell tagged ``parameters`` assigns."""
        return [
            node.id
            for cell in filter(_holds_parameters, self.notebook.cells)
            for node in ast.walk(ast.parse(cell.source))
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        ]

    def steps(self) -> list[Step]:
        """Everything to compute, in order. Prose is not in it, so an edit to prose costs no run."""
        steps = []
        for index, cell in enumerate(self.notebook.cells):
            if cell.cell_type == "code":
                steps.append(Step("code", cell.source, index))
            for holder, key in _prose(cell):
                roles = _EVAL.finditer(holder[key])
                steps += [Step("text", role[2].replace("\n", " "), index) for role in roles]
            if expression := _data(cell):
                steps.append(Step("table", expression, index))
        return steps

    def filled(
        self, outputs: list[list[NotebookNode]], parameters: Mapping[str, object]
    ) -> Chapter:
        """This chapter with the outputs of its `steps`, and the parameters they were run with."""
        notebook = copy.deepcopy(self.notebook)
        answers = iter(outputs)

        def next_value(_: object = None) -> str:
            return next(out.data[MIME] for out in next(answers) if MIME in out.get("data", {}))

        count = 0
        for index, cell in enumerate(notebook.cells):
            cell.id = f"cell-{index}"
            if cell.cell_type == "code":
                count += 1
                cell.execution_count, cell.outputs = count, next(answers)
                for output in cell.outputs:
                    if "execution_count" in output:
                        output.execution_count = count
                self._check_figure(index, cell)
            if parameters and _holds_parameters(cell):
                cell.source += "\n\n# Set for this run"
                cell.source += "".join(f"\n{k} = {v!r}" for k, v in parameters.items())
            for holder, key in _prose(cell):
                holder[key] = _EVAL.sub(next_value, holder[key])
            if _data(cell):
                cell.metadata.fogmr.csv = next_value()
        notebook.metadata.language_info = nbformat.from_dict(
            {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"}
        )
        return Chapter(self.page, notebook)

    def _check_figure(self, index: int, cell: NotebookNode) -> None:
        if not any("image/png" in output.get("data", {}) for output in cell.outputs):
            return
        options = cell.metadata.get("mystnb", {})
        if len(cell.outputs) != 1:
            message = f"a figure must be its cell's only output, but there are {len(cell.outputs)}"
            raise self.error(index, f"{message} (end pyplot code with plt.show())")
        if not {"name", "caption"} <= set(options.get("figure", {})):
            raise self.error(index, "a figure needs `mystnb: {figure: {name: ..., caption: ...}}`")
        if not options.get("image", {}).get("alt"):
            raise self.error(index, "a figure needs `mystnb: {image: {alt: ...}}`")
        if "data" not in cell.metadata.get("fogmr", {}):
            raise self.error(index, "a figure needs `fogmr: {data: TABLE}`, or `data: none`")


def _holds_parameters(cell: NotebookNode) -> bool:
    return "parameters" in cell.metadata.get("tags", [])


def _data(cell: NotebookNode) -> str | None:
    expression = cell.metadata.get("fogmr", {}).get("data")
    return None if expression in (None, "none") else str(expression)


def _prose(cell: NotebookNode) -> Iterator[tuple[NotebookNode, str]]:
    """The places in a cell where an ``{eval}`` role may stand."""
    if cell.cell_type == "markdown":
        yield cell, "source"
    for group, key in (("figure", "caption"), ("image", "alt")):
        if key in cell.metadata.get("mystnb", {}).get(group, {}):
            yield cell.metadata.mystnb[group], key
