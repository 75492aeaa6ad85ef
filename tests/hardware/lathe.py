"""The firmware's simulated lathe, as both sets of checks use it."""

import math
import unittest
from typing import Any

STEP = "tests: [{kind: step, feed: 30 mm/min, hold: 2 s, repeats: %d}]"
STAND = """
driver: serial
device: %s
rate: 500 Hz
screw_pitch: 10 mm
travel: unlimited
max_speed: 10 m/min
watchdog: 3 s
load_motor: {torque_constant: 0.5 N*m/A, max_current: 15 A, rated_current: 8 A}
"""


def assert_recovered(test: unittest.TestCase, run: dict[str, Any]) -> None:
    """Against Darbinyan's laws (9) and (10) at 30 mm/min."""
    a, omega = math.sqrt(30), 35 * 30**-0.12
    fit = run["tests"][0]["points"][0]["least_squares"]
    test.assertTrue(run["simulated"])
    test.assertAlmostEqual(fit["T1"] * (a**2 + omega**2) / (2 * a), 1, delta=0.01)
    test.assertAlmostEqual(fit["T2"] * math.hypot(a, omega), 1, delta=0.01)
