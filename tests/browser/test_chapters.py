"""The chapters run whole in the browser edition, and compute the tables of the native run."""

import os
from pathlib import Path

import pytest

from benchmarks.chromium import faults
from book._tooling import project
from book._tooling.chapter import Chapter, has_tag
from book._tooling.notebooks import edition
from book._tooling.run import executed, references

CHAPTERS = [page for page in project.chapters() if not Chapter.read(page).needs_cvxpy]


@pytest.fixture(scope="session")
def lite(request, publish):
    """The site's edition, or the one of a few chapters that FOGMR_LITE names."""
    if given := os.environ.get("FOGMR_LITE"):
        return publish(Path(given).resolve())
    return request.getfixturevalue("site") + "lite/"


@pytest.mark.parametrize("name", CHAPTERS)
def test_chapter_runs_whole_and_regenerates_its_references(open_notebook, lite, name):
    notebook = open_notebook(project.notebook_of(name), lite)
    ran = notebook.run_all()
    assert faults(ran) == []
    # The published outputs would pass too, so see that this run replaced every one of them.
    code = [cell for cell in ran.cells if cell.cell_type == "code" and cell.source]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert notebook.page.inner_text("#fogmr-status").startswith("Ready")

    chapter = Chapter.read(name)
    for cell in chapter.notebook.cells:
        if has_tag(cell, "needs-cvxpy"):
            cell.metadata = {}
    for cell in ran.cells:
        if has_tag(cell, "needs-cvxpy"):
            assert "needs CVXPY" in cell.outputs[0].data["text/markdown"]
    drawn = executed.draw(chapter, ran)
    assert [line for t in references.tables([drawn]) for line in references.differences(t)] == []
    for cell in drawn.notebook.cells:
        if "figure" in cell.metadata.get("mystnb", {}):
            assert "image/png" in cell.outputs[0].data

    megabytes = sum(notebook.page.served.values()) / 1e6
    assert megabytes < (edition.USUAL_MB if name == "book/introduction" else edition.MOST_MB)
