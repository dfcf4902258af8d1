import pytest

import fogmr


@pytest.fixture
def fleet():
    """The book's four-device example."""
    return fogmr.Fleet(
        kappa=[2e-28, 5e-28, 9e-28, 3e-28],
        cycles_per_bit=[600, 1000, 1400, 800],
        f_max=[1.2e9, 3e9, 2.5e9, 2e9],
        gain=[1e-3, 8e-3, 5e-4, 2e-5],
        p_max=[0.020, 0.025, 0.010, 0.015],
        p_circuit=[0.015, 0.010, 0.020, 0.025],
    )


@pytest.fixture
def task():
    return fogmr.Task(load=2e5, deadline=0.1, beta=1e-4)


@pytest.fixture(params=list(fogmr.Scheme), ids=str)
def scheme(request):
    return request.param
