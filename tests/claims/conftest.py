import pytest

from fogmr.claims._evidence import gather


@pytest.fixture(scope="session")
def evidence():
    return gather(0, None, False)
