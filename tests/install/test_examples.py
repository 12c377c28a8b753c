"""The examples do what they say, the docs quote them truly, and the demo scene is sound."""

import io
import json
import shlex
import unittest

import numpy
from PIL import Image

from common import BUILD, DEMO, MODEL, ROOT, InScratchFolder, code_blocks, run

PROGRAMS = BUILD / "tests"


def words(text):
    return " ".join(text.split())


class Examples(InScratchFolder):
    def test_file_to_png_draws_what_the_command_does(self):
        self.assert_draws(PROGRAMS / "file_to_png", MODEL)

    def test_own_shader_draws_a_grid_that_fades_to_its_mean(self):
        picture = numpy.array(Image.open(io.BytesIO(run(PROGRAMS / "own_shader", text=False))))
        self.assertEqual(picture.shape, (360, 640, 3))
        self.assertTrue((picture[:180] == picture[0, 0]).all())
        self.assertEqual((picture[300:, :, 0].min(), picture[300:, :, 0].max()), (26, 255))
        share_of_lines = 1 - 0.9 * 0.9
        self.assertAlmostEqual(picture[186:190, 100:540, 0].mean(),
                               255 * (0.1 + 0.9 * share_of_lines), delta=4)

    def test_pond_moves_its_water_and_its_buoys(self):
        film, header = run(PROGRAMS / "pond", text=False), b"P6 480 270 255\n"
        frames = numpy.frombuffer(film, numpy.uint8).reshape(12, -1)[:, len(header):]
        frames = frames.reshape(12, 270, 480, 3).astype(int)
        self.assertTrue(film.startswith(header))
        water = frames[..., 2] > frames[..., 0] + 50
        buoys = (frames[..., 0] > 120) & ~water
        self.assertGreater(water.mean(), 0.4)
        self.assertGreater(buoys.mean(), 0.02)
        for i in range(1, 12):
            changed = (frames[i] != frames[0]).any(axis=2)
            self.assertGreater(changed[water[0] & water[i]].mean(), 0.8)
            self.assertGreater((buoys[i] != buoys[0]).mean(), 0.005)

    def test_clipper_alone_cuts_a_quarter_of_the_way_to_the_last_corner(self):
        self.assertCountEqual(run(PROGRAMS / "clipper_alone").splitlines(), [
            "position -1 -1 1 2, texture 0 0",
            "position 1 -1 1 2, texture 1 0",
            "position 0.75 -0.5 0 1, texture 0.875 0.25",
            "position -0.75 -0.5 0 1, texture 0.125 0.25"])

    def test_c_in_the_docs_comes_from_the_examples(self):
        for page, example in (("README.md", "file_to_png.c"), ("docs/library.md", "*.c")):
            sources = [words(path.read_text()) for path in ROOT.glob(f"examples/{example}")]
            blocks = code_blocks(ROOT / page, "c")
            self.assertTrue(blocks, page)
            for block in blocks:
                for part in block.split("// ..."):
                    self.assertTrue(any(words(part) in source for source in sources), part)


class DemoScene(InScratchFolder):
    def render(self, *options):
        return run(BUILD / "guardband", "render", DEMO, "--strict", *options, cwd=self.folder)

    def test_its_solids_are_closed_and_face_outward(self):
        for azimuth, elevation in ((20, 25), (200, -40)):
            camera = shlex.split(f"--size 640x360 --azimuth {azimuth} --elevation {elevation}")
            layers = {}
            for cull in ("back", "front"):
                self.render(*camera, "--cull", cull, "--disable", "cone-cull", "--overdraw", "o.npy",
                            "--depth", "d.npy")
                layers[cull] = [numpy.load(self.folder / name) for name in ("o.npy", "d.npy")]
            self.assertTrue((layers["back"][0] == layers["front"][0]).all())
            self.assertGreater((layers["back"][1] <= layers["front"][1]).mean(), 0.999)

    def test_its_view_gives_every_stage_work(self):
        report = self.render("--views", ROOT / "assets/demo.views", "--cull", "back", "--json",
                             "-o", "demo.png")
        counts = json.loads(report)["triangles"]
        for fate in ("frustum_culled", "outcode_culled", "clipped", "facing_culled", "small_culled"):
            self.assertGreater(counts[fate], 0, fate)


if __name__ == "__main__":
    unittest.main()
