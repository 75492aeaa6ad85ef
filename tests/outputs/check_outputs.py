"""What feedbench writes, opened with the programs that users open it with. BUILD names the build."""

import html
import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas
import scipy.io

UNIT = '<b>&"/../x'


class Outputs(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def feedbench(self, *words: str) -> Any:
        ran = subprocess.run([Path(os.environ["BUILD"]) / "feedbench", *words, "--json"],
                             cwd=self.folder, capture_output=True, text=True)
        self.assertIn(ran.returncode, [0, 1], ran.stderr)
        return json.loads(ran.stdout)

    def chromium(self, *options: str) -> str:
        quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync"] + ["--no-sandbox"] * (os.geteuid() == 0)
        return subprocess.run(["chromium", "--headless", *quiet, f"--user-data-dir={self.folder}/browser", *options],
                              capture_output=True, text=True, check=True, timeout=300).stdout

    def look_at(self, name: str) -> str:
        """Checks the page's layout at the width of A4, and returns its text."""
        page = (self.folder / name).read_text()
        self.assertLess(len(page.encode()), 2_000_000)
        probe = self.folder / "probe.html"
        script = Path(__file__).with_name("layout.js").read_text()
        probe.write_text(re.sub(r"<meta[^>]*Content-Security-Policy[^>]*>", "", page) + f"<script>{script}</script>")
        title = re.findall("<title>(.*?)</title>", self.chromium("--window-size=800,1100", "--dump-dom", probe.as_uri()), re.S)
        seen = json.loads(html.unescape(title[0]))
        self.assertEqual((seen["faults"], seen["scripts"], seen["fetched"]), ([], 0, 0), name)
        self.assertGreater(seen["plots"], 0)
        self.assertNotRegex(seen["text"], r"\b(nan|inf|\(null\))\b")
        self.assertIn("Simulated", seen["text"])
        return str(seen["text"])

    def test_every_shipped_profile_gives_a_sound_page(self) -> None:
        for profile in sorted((Path(__file__).parents[2] / "profiles").glob("*.yaml")):
            with self.subTest(profile.stem):
                stand = "lathe" if profile.stem == "darbinyan" else "dc-servo"
                self.assertIn("PASS", self.look_at(self.feedbench("run", profile.stem, "--stand", stand)["files"]["report"]))

    def test_other_pages_are_sound(self) -> None:
        runs = [self.feedbench("run", "load-steps", "--stand", stand)["files"]["run"] for stand in ["dc-servo", "dc-servo-low-gain"]]
        self.assertIn("Yield", self.look_at(self.feedbench("report", *runs)["files"]["report"]))
        self.assertIn("T2", self.look_at(self.feedbench("fit", runs[0], "--out", "plots")["report"]))
        self.assertIn("chatters", self.look_at(self.feedbench("turning", "vertical-lathe", "--out", "plots")["report"]))

    def test_failed_unit_comes_first_keeps_its_name_and_prints_on_a4(self) -> None:
        files = self.feedbench("run", "acceptance", "--stand", "dc-servo-weak", "--unit", UNIT)["files"]
        text = self.look_at(files["report"])
        self.assertLess(text.index("FAIL"), text.index("reversal_time"))
        self.assertLess(text.index("reversal_time"), text.index(UNIT))
        self.chromium(f"--print-to-pdf={self.folder}/report.pdf", (self.folder / files["report"]).as_uri())
        sizes = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", (self.folder / "report.pdf").read_bytes())
        self.assertEqual({(round(int(width), -1), round(int(height), -1)) for width, height in sizes}, {(590, 840)})

        junit = ElementTree.parse(self.folder / files["junit"])
        self.assertIn(UNIT, [value for element in junit.iter() for value in element.attrib.values()])
        self.assertIn("reversal_time", " ".join(case.attrib["name"] for case in junit.findall(".//testcase[failure]")))

    def test_exports_open_in_pandas_and_scipy(self) -> None:
        run = self.feedbench("run", "load-steps", "--stand", "dc-servo")
        for name in ["run.csv", "run.mat"]:
            self.feedbench("export", run["files"]["run"], "--to", name)
        table = pandas.read_csv(self.folder / "run.csv", float_precision="round_trip")
        matrices = scipy.io.loadmat(self.folder / "run.mat", squeeze_me=True)
        self.assertEqual(len(table), run["timing"]["samples"])
        self.assertAlmostEqual(table["setpoint (m/s)"].max(), 5 / 60, places=6)
        self.assertEqual((matrices["units"]["speed"], matrices["simulated"]), ("m/s", 1))
        np.testing.assert_array_equal(matrices["time"], table["time (s)"])
        np.testing.assert_array_equal(matrices["load_current"], table["load current (A)"])


if __name__ == "__main__":
    unittest.main()
