"""The index for the site's search: each section's prose, and the paper's numbered items.

Sphinx's own search drops numbers from a query, so it cannot tell Figure 6 from Figure 7. It also
ranks a page that names a term once level with the one about it, and quotes code in its excerpts.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes

from book._tooling.site import paper

_PROSE = (nodes.paragraph, nodes.caption, nodes.term)
_GREEK = "alpha α beta β gamma γ delta δ epsilon ε kappa κ lambda λ mu μ nu ν rho ρ tau τ"
_SIGNS = "le ≤ ge ≥ times × sum Σ infty ∞ approx ≈ pm ± to →"
_WORDS = f"{_GREEK} {_SIGNS}".split()
_SYMBOLS = dict(zip(_WORDS[::2], _WORDS[1::2], strict=True))


def setup(app: Any) -> None:
    """Connect the extension."""
    app.passages = []
    app.config.templates_path.append(str(Path(__file__).parent / "templates"))
    app.connect("doctree-resolved", _collect)
    app.connect("build-finished", _write)


def _plain(node: nodes.Node) -> str:
    """A node's text, with its mathematics as near to readable as plain text gets."""
    if isinstance(node, nodes.math):
        text = re.sub(r"\\(?:text|mathrm|left|right)\b|[{}]|\\[,;!]", "", node.astext())
        return re.sub(r"\\(\w[a-zA-Z]*)", lambda name: _SYMBOLS.get(name[1], name[1]), text)
    if isinstance(node, nodes.raw):
        return ""
    return node.astext() if isinstance(node, nodes.Text) else "".join(map(_plain, node.children))


def _is_place(node: nodes.Node) -> bool:
    """Whether a result can lead here: a section with a heading, or an entry of the API."""
    return isinstance(node, addnodes.desc) or (
        isinstance(node, nodes.section) and isinstance(node.next_node(), nodes.title)
    )


def _prose(place: nodes.Node) -> Iterator[str]:
    """The paragraphs of a place, without those of the places inside it."""
    for child in place.children:
        if isinstance(child, _PROSE):
            yield " ".join(_plain(child).split())
        elif not _is_place(child):
            yield from _prose(child)


def _collect(app: Any, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "html":
        return
    for place in doctree.findall(_is_place):
        heading: Any = place.next_node(
            lambda n: isinstance(n, nodes.title | addnodes.desc_signature)
        )
        is_api = isinstance(place, addnodes.desc)
        anchors = heading["ids"] if is_api else place["ids"]
        if anchors:
            passage = {
                "url": f"{page}.html#{anchors[0]}",
                "page": _plain(app.env.titles[page]),
                "heading": anchors[0] if is_api else _plain(heading),
                "paragraphs": [text for text in _prose(place) if text],
                "reference": page.startswith("book/reference/") or page == paper.PAGE,
            }
            app.passages.append(passage)


def _write(app: Any, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    items = [
        {"label": item.label, "about": item.about, "url": url}
        for item in paper.items().values()
        if (url := paper.address(app, item.places[0]))
    ]
    # A script, unlike JSON, also loads when the site is opened as a file.
    index = json.dumps({"passages": app.passages, "items": items}, ensure_ascii=False)
    Path(app.outdir, "passages.js").write_text(f"const BOOK = {index};\n", encoding="utf-8")
