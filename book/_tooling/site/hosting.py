"""Colab, Binder and repository buttons, which exist only when the repository has an address.

Both services open notebooks from a branch on GitHub. No notebook is committed to the main branch,
so they are sent to the branch where the workflow publishes the built site.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from book._tooling import project

BRANCH = "gh-pages"


def setup(app: Sphinx) -> None:
    """Connect the extension."""
    app.connect("config-inited", _name_repository)
    app.connect("html-page-context", _add_launch_buttons, priority=600)
    app.connect("build-finished", _write_host_files)


def _name_repository(app: Sphinx, config: Config) -> None:
    try:
        url = project.repository()
    except project.BookError as error:
        raise ConfigError(str(error)) from None
    config.html_theme_options.update(repository_url=url or "", use_repository_button=bool(url))


def _add_launch_buttons(app: Any, page: str, _: str, context: dict[str, Any], __: object) -> None:
    url = project.repository()
    if not url or page not in app.chapters:
        return
    name = url.removeprefix("https://github.com/")
    path = f"notebooks/{project.notebook_of(page)}"
    services = {
        "Colab": (f"https://colab.research.google.com/github/{name}/blob/{BRANCH}/{path}", "png"),
        "Binder": (f"https://mybinder.org/v2/gh/{name}/{BRANCH}?labpath={path}", "svg"),
    }
    buttons = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Run on {service}",
            "icon": f"_static/images/logo_{service.lower()}.{suffix}",
            "url": link,
        }
        for service, (link, suffix) in services.items()
    ]
    group = {"type": "group", "tooltip": "Run this chapter", "icon": "fas fa-rocket"}
    context["header_buttons"].insert(0, group | {"label": "launch-buttons", "buttons": buttons})


def _write_host_files(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    # Without this file GitHub Pages hides the folders whose names start with an underscore.
    Path(app.outdir, ".nojekyll").touch()
    if url := project.repository():
        # Binder builds its environment from the branch that it opens.
        Path(app.outdir, "requirements.txt").write_text(f"git+{url}\n", encoding="utf-8")
        Path(app.outdir, "runtime.txt").write_text("python-3.12\n", encoding="utf-8")
