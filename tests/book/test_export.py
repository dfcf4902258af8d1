"""The downloadable notebooks are plain, and run with nothing but the package."""

import re
from importlib import metadata

import nbformat
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from book._tooling import project, serve
from book._tooling.notebooks import export
from book._tooling.notebooks.plain import Converter
from book._tooling.run import kernel

MYST = re.compile(r"\{[\w:-]+\}`|^(```+|:::+)\{|^:[\w-]+:|^\([\w-]+\)=|\]\((?!https?:)", re.M)
HIDE = """
import sys
from importlib.machinery import PathFinder

class Finder(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name in {hidden} else super().find_spec(name, path, target)

sys.meta_path[sys.meta_path.index(PathFinder)] = Finder
sys.path[:] = [folder for folder in sys.path if folder != {checkout!r}]
"""


def needed_by(names):
    """These distributions and all that they require, without extras."""
    found, waiting = set(), list(names)
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in found:
            found.add(name)
            requirements = map(Requirement, metadata.requires(name) or [])
            waiting += [r.name for r in requirements if not r.marker or r.marker.evaluate()]
    return found


@pytest.fixture
def alone(package):
    """A folder to import from, in which only fogmr, a kernel and what they require exist."""
    allowed = needed_by(["fogmr", "ipykernel"])
    hidden = ["book", "classroom", "benchmarks", "tests"] + [
        module
        for module, owners in metadata.packages_distributions().items()
        if not allowed & set(map(canonicalize_name, owners))
    ]
    script = HIDE.format(hidden=hidden, checkout=str(project.ROOT))
    (package.parent / "sitecustomize.py").write_text(script, encoding="utf-8")
    return package.parent


def faults(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [
        f"{output.ename}: {output.evalue}" if output.output_type == "error" else output.text
        for output in outputs
        if output.output_type == "error" or output.get("name") == "stderr"
    ]


def count_figures(notebook):
    return sum(
        "image/png" in o.get("data", {}) for c in notebook.cells for o in c.get("outputs", [])
    )


@pytest.mark.parametrize("page", project.chapters())
def test_notebook_is_plain_and_runs_alone(chapters, alone, page):
    notebook = export.notebook(chapters[page])
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    prose = re.sub(r"(?s)\$\$.+?\$\$|\$.+?\$", "", prose)
    assert [line for line in prose.splitlines() if MYST.search(line) or "![" in line] == []
    rerun = kernel.execute(notebook, python_path=alone)
    assert faults(rerun) == []
    assert count_figures(rerun) == count_figures(notebook) == count_figures(chapters[page].notebook)


@pytest.mark.parametrize("module", ["book._tooling", "myst_nb"])
def test_alone_means_without_the_tooling(alone, module):
    code = f"import fogmr\nassert fogmr.__file__.startswith({str(alone)!r})\nimport {module}"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    (fault,) = faults(kernel.execute(notebook, python_path=alone))
    assert fault.startswith("ModuleNotFoundError")


def test_lab_keeps_a_readers_work(chapters, tmp_path):
    first, second = project.chapters()[:2]
    serve.fill(tmp_path, [first])
    (tmp_path / project.notebook_of(first)).write_text("mine", encoding="utf-8")
    serve.fill(tmp_path, [first, second])
    assert (tmp_path / project.notebook_of(first)).read_text(encoding="utf-8") == "mine"
    assert nbformat.read(tmp_path / project.notebook_of(second), as_version=4).cells


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("See {numref}`fig-a` and [this](../x.md#y).", "See Exhibit 2.1 and this."),
        ("{cite}`b` {cite}`a, b`", "[1] [2, 1]"),
        ("$f[a](b)$ `[a](b.md)` [c](https://example.org)", None),
        ("[the interval $[0, 1]$](x.md)", "the interval $[0, 1]$"),
        ("(label)=\n## Title", "## Title"),
        ("```{note}\nMind {cite}`a`.\n```", "**Note**\n\nMind [1]."),
        ("```{exercise} T (easy)\n:label: ex-a\nDo.\n```", "**Exercise 2.1 T (easy)**\n\nDo."),
        ("````{exercise}\n```{math}\nx\n```\n````", "**Exercise**\n\n$$\nx\n$$"),
        ("```python\nx = f[0](1)\n```", None),
    ],
)
def test_myst_becomes_plain(write_chapter, myst, plain):
    labels = {"fig-a": "Exhibit 2.1", "ex-a": "Exercise 2.1"}
    assert Converter("book/a/b", labels).convert(myst) == (plain or myst)


@pytest.mark.parametrize("myst", ["```{figure} local.png\n```", "{download}`local.csv`"])
def test_what_cannot_travel_is_an_error(myst):
    with pytest.raises(project.BookError, match="no form in a plain notebook"):
        Converter("book/a", {}).convert(myst)
