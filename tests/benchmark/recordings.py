"""Step responses with known parameters, as CSV files."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]


@dataclass
class Truth:
    K: float
    T1: float
    T2: float
    delay: float


def response(time: Signal, initial: float, change: float, onset: float, T1: float, T2: float) -> Signal:
    """Darbinyan's (5). It is the peers' model too, so it is in real numbers, for speed."""
    since = np.maximum(time - onset, 0)
    a = T1 / (2 * T2**2)
    omega = np.sqrt(max(1 / T2**2 - a**2, 1e-12))
    free = np.exp(-a * since) * (np.cos(omega * since) + a / omega * np.sin(omega * since))
    return np.asarray(initial + change * (1 - free))


def write_step(path: Path, rows: int, seed: int, digits: int = 6) -> Truth:
    """Two seconds, with a step of 30 at 0.2 s and 1 % of noise."""
    random = np.random.default_rng(seed)
    T2 = random.uniform(0.02, 0.05)
    truth = Truth(random.uniform(0.9, 1.1), 2 * random.uniform(0.15, 0.7) * T2, T2, random.uniform(0, 0.03))
    with path.open("w") as file:
        file.write("time (s),setpoint (mm/min),speed (mm/min)\n")
        for first in range(0, rows, 100_000):
            time = np.arange(first, min(first + 100_000, rows)) / (rows / 2)
            speed = response(time, 0, 30 * truth.K, 0.2 + truth.delay, truth.T1, truth.T2)
            table = np.column_stack([time, 30.0 * (time >= 0.2), speed + random.normal(0, 0.3, len(time))])
            file.write(f"%.9g,%g,%.{digits}g\n" * len(time) % tuple(table.ravel().tolist()))
    return truth
