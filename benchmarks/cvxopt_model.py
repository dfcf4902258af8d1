"""(P2) for cvxopt, the solver that the paper suggests.

cvxopt has no exponential cone, so CVXPY cannot hand it this problem. Its general convex solver
is given exact sparse derivatives instead, with the variables scaled to be near one.
"""

from __future__ import annotations

from typing import Any

import cvxopt
import numpy as np
from scipy import sparse

import fogmr


def _matrix(blocks: Any) -> Any:
    whole = sparse.block_array(blocks).tocoo()
    return cvxopt.spmatrix(whole.data, whole.row.tolist(), whole.col.tolist(), whole.shape)


def least_energy(fleet: fogmr.Fleet, task: fogmr.Task) -> float | None:
    """Opt's energy for one Table I instance, or None if cvxopt does not converge."""
    n, deadline, top_rate = fleet.n_devices, task.deadline, fleet.rate(fleet.p_max)
    a, fastest_map = fleet.kappa * fleet.cycles_per_bit**3, fleet.cycles_per_bit / fleet.f_max
    sending = (n - 1) * task.beta / top_rate
    # The units of `ConicModel`: an equal share, or more where mapping is cheaper than sending.
    matching = deadline * np.sqrt(np.min(sending * fleet.p_circuit) / (3 * a))
    bits = np.minimum(
        deadline / (fastest_map + sending), np.clip(matching, task.load / n, task.load)
    )
    shortest = float(task.beta * task.load * fastest_map.max())
    seconds = max(shortest, float(deadline / (1 + 1 / (n * task.beta))))
    airtime = bits * sending
    snr = fleet.p_max * fleet.gain / (fleet.noise_density * fleet.bandwidth)
    costs = (
        a * bits**3 / deadline**2,
        airtime * fleet.p_circuit,
        airtime * fleet.p_max,
    )
    unit = np.median(sum(costs))
    c_map, c_circuit, c_rf = (cost / unit for cost in costs)
    c_reduce = a.sum() * (task.beta * task.load) ** 3 / seconds**2 / unit
    i, nats = np.arange(n), np.log1p(snr)
    # Where share, Map time, Shuffle time, RF energy and Reduce time lie in the variable vector.
    i_x, i_u, i_s, i_e, i_t = i, n + i, 2 * n + i, 3 * n + i, np.array([4 * n])

    def sparse_from(shape: tuple[int, int], *entries: tuple[Any, Any, Any]) -> Any:
        values, rows, columns = (np.concatenate(part) for part in zip(*entries, strict=True))
        return cvxopt.spmatrix(values, rows.tolist(), columns.tolist(), shape)

    def smooth(point: Any = None, weights: Any = None) -> Any:
        """The objective and the rate constraints, in the form that `cvxopt.solvers.cp` asks."""
        if point is None:
            return n, cvxopt.matrix(
                np.r_[np.full(n, 0.5), np.full(n, 0.5), np.ones(n), np.full(n, 0.9), 1.0]
            )
        v = np.array(point).ravel()
        if v.min() <= 0:
            return None
        x, u, s, e, t = v[i_x], v[i_u], v[i_s], v[i_e], v[i_t]
        speed, ratio = x / u, snr * e / s
        energy = c_map @ (x * speed**2) + c_circuit @ s + c_rf @ e + c_reduce / t**2
        values = cvxopt.matrix(np.r_[energy, x - s * np.log1p(ratio) / nats])
        gradients = sparse_from(
            (n + 1, 4 * n + 1),
            (3 * c_map * speed**2, 0 * i, i_x),
            (-2 * c_map * speed**3, 0 * i, i_u),
            (c_circuit, 0 * i, i_s),
            (c_rf, 0 * i, i_e),
            (-2 * c_reduce / t**3, [0], i_t),
            (np.ones(n), i + 1, i_x),
            ((ratio / (1 + ratio) - np.log1p(ratio)) / nats, i + 1, i_s),
            (-snr / (1 + ratio) / nats, i + 1, i_e),
        )
        if weights is None:
            return values, gradients
        z = np.array(weights).ravel()
        cubic, bend = 6 * z[0] * c_map * speed / u, z[1:] / (nats * s * (1 + ratio) ** 2)
        hessian = sparse_from(
            (4 * n + 1, 4 * n + 1),
            (cubic, i_x, i_x),
            (-cubic * speed, i_u, i_x),
            (cubic * speed**2, i_u, i_u),
            (bend * ratio**2, i_s, i_s),
            (-bend * ratio * snr, i_e, i_s),
            (bend * snr**2, i_e, i_e),
            (6 * z[0] * c_reduce / t**4, i_t, i_t),
        )
        return values, gradients, hessian

    eye, diagonal = sparse.eye_array(n), sparse.diags_array
    linear = _matrix(
        [
            [diagonal(bits * fastest_map / deadline), -eye, None, None, None],  # (4)
            [None, None, -eye, eye, None],  # (14)
            [None, eye, diagonal(airtime / deadline), None, np.full((n, 1), seconds / deadline)],
            [-eye, None, None, None, None],
            [None, None, None, -eye, None],
            [None, None, None, None, -np.ones((1, 1))],  # (7)
        ]
    )
    bounds = cvxopt.matrix(np.r_[np.zeros(2 * n), np.ones(n), np.zeros(2 * n), -shortest / seconds])
    split = sparse_from((1, 4 * n + 1), (bits * n / task.load, 0 * i, i_x))
    # Its dual residual stalls above the default 1e-7 once a device is idle, with the energy right.
    options = {"show_progress": False, "feastol": 1e-4}
    try:
        found = cvxopt.solvers.cp(
            smooth, linear, bounds, A=split, b=cvxopt.matrix(float(n)), options=options
        )
    except (ValueError, ArithmeticError):
        return None
    return found["primal objective"] * unit if found["status"] == "optimal" else None
