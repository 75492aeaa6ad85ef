"""Runs the checks on emulated hardware. BUILD names the build folder; arguments pick checks."""

import sys
import unittest

names = sys.argv[1:] or ["check_firmware", "check_comedi"]
result = unittest.TextTestRunner(verbosity=2).run(unittest.defaultTestLoader.loadTestsFromNames(names))
failed = len(result.failures) + len(result.errors)
print(f"Emulated hardware: {max(result.testsRun - failed, 0)} passed, {failed} failed.")
sys.exit(1 if failed else 0)
