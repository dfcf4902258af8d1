"""``fogmr claims``."""

from __future__ import annotations

import argparse
import collections
import dataclasses
import json
import shutil
import sys
import textwrap


def run(options: argparse.Namespace) -> None:
    from fogmr.claims import evaluate

    findings = evaluate(seed=options.seed, progress=sys.stderr.isatty())
    if options.json:
        print(json.dumps([dataclasses.asdict(finding) for finding in findings], indent=2))
        return
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for finding in findings:
        print(f"{finding.id} ({finding.where}): {finding.verdict}")
        for field in ("claim", "criterion", "measured", "note"):
            if text := getattr(finding, field):
                label = f"  {field.title():<11}"
                print(textwrap.fill(text, width, initial_indent=label, subsequent_indent=" " * 13))
        print()
    tally = collections.Counter(finding.verdict for finding in findings)
    print("Verdicts:", "; ".join(f"{verdict}: {n}" for verdict, n in tally.most_common()))
