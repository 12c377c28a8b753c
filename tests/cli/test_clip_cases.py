"""assets/clip-cases.obj has a triangle for each fate."""
import re
from collections import Counter

import numpy as np

from command import ROOT, CommandTest

RENDER = f"render '{ROOT}/assets/clip-cases.obj' --views '{ROOT}/assets/clip-cases.views'"
# In the file's order: the fate, and the planes that cut.
CASES = {
    "inside": ("rasterized", []),
    "passed": ("rasterized", []),
    "culled_inside_the_band": ("outcode_culled", []),
    "culled_across_the_band": ("outcode_culled", []),
    "cut_by_the_band": ("rasterized", ["band-right"]),
    "cut_by_the_near_plane": ("rasterized", ["near"]),
    "clipped_away": ("clipped_away", ["band-left", "band-bottom"]),
    "facing_away": ("facing_culled", []),
    "between_samples": ("small_culled", []),
}


class ClipCases(CommandTest):
    def test_each_triangle_meets_its_fate(self):
        for face, (name, (fate, cuts)) in enumerate(CASES.items()):
            with self.subTest(name):
                trace = self.guardband(f"{RENDER} --ids ids.npy --trace-face {face}").stdout.decode()
                self.assertEqual(re.findall(r"fate +(\w+)", trace), [fate])
                self.assertEqual(re.findall(r"cut by ([\w-]+)", trace), cuts)
                self.assertEqual(face in np.load("ids.npy"), fate == "rasterized")

    def test_the_counts_agree(self):
        (report,) = self.objects(f"{RENDER} --ids ids.npy --json")
        expected = Counter(fate for fate, _ in CASES.values())
        expected.update(submitted=len(CASES), clipped=sum(bool(cuts) for _, cuts in CASES.values()))
        self.assertEqual({key: count for key, count in report["triangles"].items() if count}, dict(expected))

    def test_without_the_band_the_passed_triangle_is_cut(self):
        trace = self.guardband(f"{RENDER} --ids ids.npy --trace-face 1 --disable guard-band").stdout.decode()
        self.assertIn("cut by band-right", trace)
