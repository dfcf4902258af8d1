"""Keep the two reference pages in step with the code."""

import argparse
import json
import re
import shlex
from pathlib import Path

import pytest

from fogmr.cli._parser import Exit, build_parser
from fogmr.files import parse_quantity, read_fleet
from fogmr.files._fields import FIELDS
from fogmr.files._tables import BYTE_LIMIT, ROW_LIMIT

REFERENCE = Path(__file__).parents[2] / "book" / "reference"


def sections(page):
    _, *parts = re.split(r"(?m)^## (.*)", (REFERENCE / page).read_text("utf-8"))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def rows(section):
    return [line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("| `")]


def code(text):
    return re.findall(r"`([^`]+)`", text)


def first_column(section):
    return {word for row in rows(section) for word in code(row[0])}


@pytest.fixture
def commands():
    return sections("commands.md")


@pytest.fixture
def formats():
    return sections("device-files.md")


def test_every_command_option_and_exit_code_is_listed(commands):
    (group,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    assert set(commands) == {f"`fogmr {name}`" for name in group.choices} | {"Exit codes"}
    for name, parser in group.choices.items():
        options = {option for action in parser._actions for option in action.option_strings}
        assert first_column(commands[f"`fogmr {name}`"]) == options - {"-h", "--help"}
    assert [int(n) for n in re.findall(r"(?m)^\| (\d+)", commands["Exit codes"])] == list(Exit)


def test_the_commands_shown_work(commands, run):
    lines = re.findall(r"(?m)^\$ fogmr (.*)", "".join(commands.values()))
    assert len(lines) >= 4
    for words in map(shlex.split, lines):
        if build_parser().parse_args(words).command in ("example", "solve"):
            assert run(*words).code == 0


def test_the_file_shown_reads(tmp_path):
    page = (REFERENCE / "device-files.md").read_text("utf-8")
    (path := tmp_path / "shown.csv").write_text(re.search("```text\n([^`]*)", page)[1], "utf-8")
    assert read_fleet(path).p_max.tolist() == [0.02, 0.025]


def test_ranges_units_and_limits(formats):
    ranges = {code(row[0])[0]: row[-1] for row in rows(formats["Columns"])[1:]}
    stated = {name: tuple(map(float, text.split(" to "))) for name, text in ranges.items()}
    assert stated == {name: field.plausible for name, field in FIELDS.items()}
    units = [code(line) for line in formats["Units"].splitlines() if re.match(r"\|.*`", line)]
    assert len(units) == 8
    for si, *others in units:
        assert all(parse_quantity(f"1 {unit}", si) > 0 for unit in others)
    assert f"{ROW_LIMIT:,} rows" in formats["Limits"]
    assert f"{BYTE_LIMIT:,} bytes" in formats["Limits"]


def test_every_key_of_the_output_is_listed(formats, solve):
    plan = json.loads(solve("--json").out)
    assert first_column(formats["Plans as JSON"]) == {*plan, *plan["devices"][0], "fixed_share"}
    assert f"\n{solve('--csv').out.splitlines()[0]}\n" in formats["Plans as CSV"]
    comparison = json.loads(solve("--compare", "--json").out)
    assert first_column(formats["Comparisons"]) == set(comparison["schemes"][0])
