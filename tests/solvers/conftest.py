import pytest

import fogmr


@pytest.fixture
def task():
    return fogmr.Task(load=2e5, deadline=0.1, beta=1e-4)


@pytest.fixture(params=list(fogmr.Scheme), ids=str)
def scheme(request):
    return request.param
