import csv

import pytest

from classroom.__main__ import main


@pytest.fixture(scope="session")
def gradebook():
    """Run the grade command, and return the gradebook's rows by ID."""

    def run(autograder, folder, *options):
        out = folder.parent / "grades.csv"
        arguments = ["grade", autograder, folder, "--out", out, *options]
        assert main([str(argument) for argument in arguments]) == 0
        with out.open(encoding="utf-8-sig", newline="") as file:
            return {row["id"]: row for row in csv.DictReader(file)}

    return run
