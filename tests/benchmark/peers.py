"""What users would write instead: pandas, with SciPy's curve_fit or with lmfit."""

from pathlib import Path

import lmfit
import numpy as np
import pandas
import scipy.optimize

from recordings import Signal, response


def read_and_guess(path: Path) -> tuple[Signal, Signal, list[float]]:
    """The guess has the levels from the ends, and the times from the rise."""
    time, setpoint, speed = pandas.read_csv(path).to_numpy().T
    at = int(np.argmax(setpoint != setpoint[0]))
    initial = speed[:at].mean()
    change = speed[-len(speed) // 10:].mean() - initial
    early, late = (time[np.argmax(speed > initial + part * change)] for part in (0.1, 0.9))
    T2 = (late - early) / 1.5
    return time, speed, [initial, change, early - T2 / 2, 0.8 * T2, T2]


def with_scipy(path: Path) -> tuple[float, float]:
    time, speed, guess = read_and_guess(path)
    found, _ = scipy.optimize.curve_fit(response, time, speed, guess)
    return found[3], abs(found[4])


MODEL = lmfit.Model(response)


def with_lmfit(path: Path) -> tuple[float, float]:
    time, speed, guess = read_and_guess(path)
    found = MODEL.fit(speed, time=time, **dict(zip(MODEL.param_names, guess))).best_values
    return found["T1"], abs(found["T2"])
