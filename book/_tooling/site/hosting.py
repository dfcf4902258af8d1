"""Colab, Binder and repository buttons, which exist only when the repository has an address.

Both services open notebooks from a branch on GitHub. No notebook is committed to the main branch,
so they are sent to the branch where the workflow publishes the built site.
"""

from __future__ import annotations

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from book._tooling import project

BRANCH = "gh-pages"


def setup(app: Sphinx) -> None:
    """Connect the extension."""
    app.connect("config-inited", _name_repository)
    app.connect("build-finished", _write_host_files)


def _name_repository(app: Sphinx, config: Config) -> None:
    try:
        url = project.repository()
        project.site_address()
    except project.BookError as error:
        raise ConfigError(str(error)) from None
    config.html_theme_options.update(repository_url=url or "", use_repository_button=bool(url))


def services(page: str) -> dict[str, str]:
    """The addresses at which Colab and Binder open a chapter, if the repository has one."""
    if not (url := project.repository()):
        return {}
    name = url.removeprefix("https://github.com/")
    path = f"notebooks/{project.notebook_of(page)}"
    return {
        "Colab": f"https://colab.research.google.com/github/{name}/blob/{BRANCH}/{path}",
        "Binder": f"https://mybinder.org/v2/gh/{name}/{BRANCH}?labpath={path}",
    }


def _write_host_files(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    # Without this file GitHub Pages hides the folders whose names start with an underscore.
    Path(app.outdir, ".nojekyll").touch()
    if requirement := project.requirement():
        # Binder builds its environment from the branch that it opens, and keeps it until this
        # file changes. Without the commit it would pair an old package with new notebooks.
        Path(app.outdir, "requirements.txt").write_text(f"{requirement}\n", encoding="utf-8")
        Path(app.outdir, "runtime.txt").write_text("python-3.12\n", encoding="utf-8")
