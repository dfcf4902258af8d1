"""Where each numbered item of the paper is: the tables of the map, and links from its mentions."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

PAGE = "book/paper-map"

_NUMBER = r"(?:\d[ab]?|[IV]+(?:-[A-D])?|[A-C])(?![\w-]|\.\d)"
_KINDS = {"Figures": "Figure", "Lemmas": "Lemma", "Sections": "Section", "Appendices": "Appendix"}
_MENTION = re.compile(
    rf"\b(?P<kind>{'|'.join(_KINDS)})\s(?P<list>{_NUMBER}(?:(?:,|\sand|\sto)\s{_NUMBER})*)"
    rf"|\b(?:{'|'.join(_KINDS.values())}|Table)\s{_NUMBER}"
    r"|(?<![\w)])\((?:\d\d?|P\d|DF|D1)\)"
)
_NO_LINKS = (nodes.reference, nodes.title, nodes.literal, nodes.FixedTextElement, nodes.math)


class Item(NamedTuple):
    """An entry of ``paper.yml``."""

    label: str
    group: str
    about: str
    places: list[str]
    code: list[str]


def setup(app: Sphinx) -> None:
    """Connect the extension."""
    app.add_directive("paper-map", MapTable)
    app.connect("doctree-resolved", _link_mentions)


@functools.cache
def items() -> dict[str, Item]:
    """The paper's items, by label."""
    groups = yaml.safe_load(Path(__file__).with_suffix(".yml").read_text(encoding="utf-8"))
    return {
        label: Item(label, group, entry["about"], entry["places"], entry.get("code", []))
        for group, entries in groups.items()
        for label, entry in entries.items()
    }


def address(app: Any, place: str) -> str | None:
    """A place's address from the root of the site, or None if this build lacks it."""
    name, _, slug = place.partition("#")
    if (page := f"book/{name}") not in app.env.found_docs:
        return None
    if not slug:
        return f"{page}.html"
    found = app.env.metadata[page].get("myst_slugs", {}).get(slug)
    return found and f"{page}.html#{found[1]}"


def _link(place: str) -> str:
    """The chapter's title and the heading, since many chapters have "The experiment"."""
    name, _, slug = place.partition("#")
    return f"[]({name}.md) › []({name}.md#{slug})" if slug else f"[]({name}.md)"


def _code(name: str) -> str:
    return f"{{py:obj}}`{'.'.join(name.split('.')[-2:])} <fogmr.{name}>`"


class MapTable(SphinxDirective):
    """The table of one group of items. Sphinx checks its links like any others."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        lines = ["| Paper | What it is | In the book | In `fogmr` |", "| --- | --- | --- | --- |"]
        for item in items().values():
            if item.group == self.arguments[0]:
                links = "; ".join(map(_link, item.places))
                code = ", ".join(map(_code, item.code))
                lines.append(f"| {item.label} | {item.about} | {links} | {code} |")
        (table,) = self.parse_text_to_nodes("\n".join(lines))
        table["classes"].append("paper-map")
        return [table]


def mentions(text: str) -> Iterator[tuple[int, int, Item]]:
    """Where a text names items of the paper, as in "Figure 6", "Lemmas 3 and 4" or "(13)"."""
    for found in _MENTION.finditer(text):
        spans = [(found.span(), " ".join(found[0].split()))]
        if found["kind"]:
            numbers = re.compile(_NUMBER).finditer(text, found.start("list"), found.end())
            spans = [(n.span(), f"{_KINDS[found['kind']]} {n[0]}") for n in numbers]
        yield from ((*span, items()[label]) for span, label in spans if label in items())


def _ancestors(node: nodes.Node) -> Iterator[nodes.Element]:
    while (node := node.parent) is not None:
        yield node


def _link_mentions(app: Any, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "html" or page == "book/reference/bibliography":
        return
    root = "../" * page.count("/")
    for text in list(doctree.findall(nodes.Text)):
        around = list(_ancestors(text))
        if any(isinstance(node, _NO_LINKS) for node in around):
            continue
        # A link to the passage that it stands in would lead nowhere.
        here = {f"{page}.html"} | {f"{page}.html#{id}" for node in around for id in node["ids"]}
        pieces: list[nodes.Node] = []
        done = 0
        for start, end, item in mentions(text):
            if (url := address(app, item.places[0])) and url not in here:
                link = nodes.reference("", text[start:end], refuri=root + url, internal=True)
                link.attributes.update(classes=["paper-item"], reftitle=item.about)
                pieces += [nodes.Text(text[done:start]), link]
                done = end
        if pieces:
            text.parent.replace(text, [*pieces, nodes.Text(text[done:])])
