"""``fogmr claims``."""

from __future__ import annotations

import argparse
import dataclasses
import json
import shutil
import sys
import textwrap


def run(options: argparse.Namespace) -> None:
    from fogmr import claims

    findings = claims.evaluate(seed=options.seed, progress=sys.stderr.isatty())
    if options.json:
        print(json.dumps([dataclasses.asdict(finding) for finding in findings], indent=2))
        return
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for finding in sorted(findings, key=lambda finding: claims.KINDS.index(finding.kind)):
        print(f"{finding.id} ({finding.where}): {finding.verdict}")
        for field in ("kind", "claim", "criterion", "setting", "measured", "note"):
            if text := getattr(finding, field):
                label = f"  {field.title():<11}"
                print(textwrap.fill(text, width, initial_indent=label, subsequent_indent=" " * 13))
        print()
    for paragraph in claims.summary(findings).split("\n\n"):
        print(textwrap.fill(paragraph, width))
