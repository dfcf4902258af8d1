"""The paper's energy, rate and time formulas, in SI units and bits.

They are plain arithmetic, so they take numbers, NumPy arrays and SymPy symbols alike: the
solvers and the symbolic derivations start from the same lines. For the rate in symbols, see
:func:`uplink_rate_nats`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

__all__ = [
    "compute_energy",
    "compute_time",
    "shuffle_energy",
    "shuffle_ratio",
    "uplink_power",
    "uplink_rate",
    "uplink_rate_nats",
]


def compute_energy(kappa: Any, cycles_per_bit: Any, bits: Any, time: Any) -> Any:
    r"""Joules to process `bits` in `time`: :math:`\kappa c^3 l^3 / t^2`.

    Equation (3) for Map, and (5) for Reduce with :math:`l = \beta L`.

    >>> round(compute_energy(1e-27, 1000, 1e5, 0.1), 12)
    0.1
    """
    cycles = cycles_per_bit * bits
    return kappa * cycles * (cycles / time) ** 2


def compute_time(cycles_per_bit: Any, bits: Any, frequency: Any) -> Any:
    r"""Seconds to process `bits` at `frequency`: :math:`c\,l / f`, from (4) and (6)."""
    return cycles_per_bit * bits / frequency


def shuffle_ratio(n_devices: Any, beta: Any) -> Any:
    r"""Bits that a device sends for each bit that it maps: :math:`\alpha = (N - 1)\beta`."""
    return (n_devices - 1) * beta


def uplink_rate_nats(
    power: Any,
    gain: Any,
    bandwidth: Any,
    noise_density: Any,
    log1p: Callable[[Any], Any] = np.log1p,
) -> Any:
    r"""Nats a second, as the paper writes it: :math:`B \ln(1 + p h / (N_0 B))`.

    For symbols, pass ``log1p=lambda x: sympy.log(1 + x)``.
    """
    return bandwidth * log1p(power * gain / (noise_density * bandwidth))


def uplink_rate(power: Any, gain: Any, bandwidth: Any, noise_density: Any) -> Any:
    r"""Bits a second: :math:`B \log_2(1 + p h / (N_0 B))`.

    >>> round(uplink_rate(0.015, 1e-3, 15e3, 1e-9))
    15000
    """
    return uplink_rate_nats(power, gain, bandwidth, noise_density) / math.log(2)


def uplink_power(rate: Any, gain: Any, bandwidth: Any, noise_density: Any) -> Any:
    r"""Watts to send `rate` bit/s: :math:`(N_0 B / h)(2^{r / B} - 1)`, for numbers and arrays.

    >>> round(float(uplink_power(15_000, 1e-3, 15e3, 1e-9)), 12)
    0.015
    """
    return noise_density * bandwidth / gain * np.expm1(rate * math.log(2) / bandwidth)


def shuffle_energy(power: Any, p_circuit: Any, time: Any) -> Any:
    r"""Joules to transmit for `time`: :math:`t\,(p + P^c)`, equation (9)."""
    return time * (power + p_circuit)
