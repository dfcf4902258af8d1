"""The ledger as its readers get it."""

import csv
import dataclasses
import functools
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fogmr import claims
from fogmr.claims._estimates import Estimate
from fogmr.claims._rules import Outcome

# The page's regeneration check reads this table too; `make references` rewrites it.
with (Path(__file__).parents[1] / "reference" / "ledger.csv").open(encoding="utf-8") as stream:
    COMMITTED = {row["id"]: row["verdict"] for row in csv.DictReader(stream)}

findings = functools.cache(lambda seed: claims.evaluate(seed=seed))


@pytest.mark.parametrize("seed", range(5))
def test_verdicts_are_the_committed_ones_on_every_seed(seed):
    assert {finding.id: finding.verdict for finding in findings(seed)} == COMMITTED


def test_the_seed_moves_the_measurements_and_the_executor_does_not():
    assert findings(0) != findings(1)
    with ThreadPoolExecutor(1) as executor:
        assert claims.evaluate(executor=executor) == findings(0)


def test_findings_are_complete_frozen_text():
    for finding in findings(0):
        fields = dataclasses.asdict(finding)
        assert all(type(text) is str for text in fields.values())
        assert all(text for name, text in fields.items() if name != "note")
        assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", finding.id)
        assert not re.search(r"\b(nan|inf|array|np)\b", finding.measured)
        # So that a Windows console can show it, and Markdown leaves it alone.
        assert not set(b"*|<`$") & set("".join(fields.values()).encode("cp1252"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        finding.verdict = "holds"


def test_every_claim_has_its_source():
    for name in COMMITTED:
        assert claims.source(name).splitlines()[1].startswith(f"def {name.replace('-', '_')}(")
    with pytest.raises(ValueError, match="id must be one of"):
        claims.source("lemma-7")


@pytest.mark.parametrize("options", [{"seed": -1}, {"seed": 0.5}, {"executor": 2}])
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        claims.evaluate(**options)


@pytest.mark.parametrize(
    ("as_written", "in_substance", "verdict"),
    [
        (True, [True, True], "holds"),
        ([True, False], True, "holds with a caveat"),
        (False, False, "does not hold"),
        (True, [True, False], "does not hold"),
    ],
)
def test_the_rule(as_written, in_substance, verdict):
    assert Outcome(as_written, in_substance, "").verdict == verdict


def test_estimates_carry_their_errors():
    one, other = Estimate(100.0, 3.0), Estimate(50.0, 2.0)
    assert str(one / other) == "2.00 ± 0.10"
    assert str(one - other * 2) == "0 ± 5"
    assert str(Estimate(0.98281, 0.0)) == "0.983"
