import pytest

from fogmr import claims
from fogmr.claims._evidence import Evidence


@pytest.fixture(scope="session")
def judged():
    """The findings for seed 0, and the evidence that was gathered for them."""
    evidence = Evidence(0, None, False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(claims, "Evidence", lambda *_: evidence)
        return claims.evaluate(), evidence


@pytest.fixture(scope="session")
def findings(judged):
    return {finding.id: finding for finding in judged[0]}


@pytest.fixture(scope="session")
def evidence(judged):
    return judged[1]
