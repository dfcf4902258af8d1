"""Run the chapters and build the book."""

from __future__ import annotations

import argparse
import ast
import sys
from pathlib import Path

from book._tooling import build, project, references, runner


def _value(text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m book._tooling", description=__doc__)
    parser.add_argument("command", choices=["run", "preview", "references"])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"))
    parser.add_argument("--out", type=Path, default=project.BUILD / "preview")
    args = parser.parse_args()
    try:
        pages = [project.page_of(path) for path in args.files]
        if args.command == "run":
            runner.run_all(pages or project.chapters(), {k: _value(v) for k, v in args.p})
        elif args.command == "preview":
            pages = pages or [p for p in project.pages() if project.source_of(p).is_file()]
            out = build.sphinx("html", args.out.resolve(), pages)
            print(*(out / f"{page}.html" for page in pages), sep="\n")
        else:
            tables = references.tables(runner.run_all(pages or project.chapters()).values())
            for path in references.refresh(tables):
                print("wrote", path)
    except project.BookError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
