"""Environments from files, and the mipmaps that a loaded model gets."""
from pathlib import Path

import numpy as np
from command import CommandTest, camera, picture
from PIL import Image

RENDER = "render cube.obj --size 16 --background environment --tone-map none"


def write_sky(name, mantissas):
    """An even Radiance sky, whose light is a 256th of each number."""
    Path(name).write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 3 +X 5\n" + bytes([*mantissas, 128]) * 15)


def stored(light):
    return 255 * (1.055 * np.asarray(light) ** (1 / 2.4) - 0.055)


class Light(CommandTest):
    def test_each_view_has_its_environment(self):
        write_sky("warm.hdr", (192, 128, 64))
        write_sky("cold.hdr", (64, 128, 192))
        Path("views").write_text("--zoom 1\n--environment cold.hdr\n--exposure -1\n--background black\n")
        self.guardband(f"{RENDER} --environment warm.hdr --views views -o {{n}}.png")
        for n, light in enumerate([(0.75, 0.5, 0.25), (0.25, 0.5, 0.75), (0.375, 0.25, 0.125)]):
            np.testing.assert_allclose(picture(f"000{n}.png")[0, 0], stored(light), atol=1.5)
        self.assertFalse(picture("0003.png")[0, 0].any())

    def test_the_sun_has_no_say_in_which_way_is_up_and_a_matrix_keeps_its_axis(self):
        Path("part.obj").write_text("# Object Export From Tinkercad Server 2015\n" + Path("cube.obj").read_text())
        for options, up in (("--sun 1,2,3", (0, 0, 1)), ("--up y --sun auto", (0, 1, 0)),
                            ("--up -x --matrix 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1", (-1, 0, 0))):
            self.guardband(f"render part.obj {options} --camera-json c.json")
            self.assertEqual(tuple(camera("c.json")["up"]), up)
        self.guardband("render part.obj --size 16 -o plain.png")
        self.guardband("render part.obj --size 16 --sun x --sun auto -o undone.png")
        np.testing.assert_array_equal(picture("undone.png"), picture("plain.png"))

    def test_a_mirror_of_an_mtl_sends_on_its_ks(self):
        write_sky("grey.hdr", (128, 128, 128))
        Path("m.mtl").write_text("newmtl m\nKd 0 0 0\nKs 0.9 0.6 0.3\nNs 1000\nillum 5\n")
        Path("m.obj").write_text("mtllib m.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n")
        self.guardband("render m.obj --size 16 --azimuth 0 --elevation 0 --environment grey.hdr --tone-map none -o a.png")
        np.testing.assert_allclose(picture("a.png")[8, 8], stored([0.45, 0.3, 0.15]), atol=2)

    def test_the_largest_number_of_a_radiance_file_lights_nothing(self):
        write_sky("grey.hdr", (128, 128, 128))
        sky = Path("grey.hdr").read_bytes()[:-4]
        for name, texel in (("bad", [255] * 4), ("hole", [0] * 4)):
            Path(f"{name}.hdr").write_bytes(sky + bytes(texel))
            self.guardband(f"{RENDER} --environment {name}.hdr -o {name}.png")
        np.testing.assert_array_equal(picture("bad.png"), picture("hole.png"))

    def test_a_bad_environment_is_named(self):
        write_sky("whole.hdr", (1, 2, 3))
        Path("cut.hdr").write_bytes(Path("whole.hdr").read_bytes()[:30])
        Path("empty.hdr").touch()
        for name in ("cut.hdr", "empty.hdr", "missing.hdr", "cube.obj"):
            self.refused(f"{RENDER} --environment {name} -o a.png", f"{name}: cannot", status=1)
        self.refused(f"{RENDER} --environment whole.hdr --max-texture-side 4 -o a.png", "whole.hdr", "5x3", status=1)

    def test_far_texels_are_averaged_as_light_and_without_the_page(self):
        Path("m.mtl").write_text("newmtl m\nmap_Kd t.png\n")
        corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
        lines = "".join(f"v {x} {y} 0\nvt {0.3 + 0.3 * x} {0.4 + 0.3 * y}\n" for x, y in corners)
        Path("m.obj").write_text(f"mtllib m.mtl\nusemtl m\n{lines}f 1/1 2/2 3/3 4/4\n")

        def draw(texels, options=""):
            Image.fromarray(np.uint8(texels)).save("t.png")
            self.guardband(f"render m.obj --size 6 --azimuth 0 --elevation 0 {options} -o a.png")
            return picture("a.png")

        for side in (512, 509):
            plain = np.full((side, side, 3), (60, 120, 170))
            atlas, chart = np.full_like(plain, (255, 127, 39)), slice(int(0.3 * side) - 4, int(0.6 * side) + 5)
            atlas[chart, chart] = plain[chart, chart]
            np.testing.assert_allclose(draw(atlas), draw(plain), atol=1)
        checks = np.indices((512, 512)).sum(0) % 2 * 255
        np.testing.assert_allclose(draw(checks), draw(np.full_like(checks, 188)), atol=9)
        np.testing.assert_allclose(draw(checks, "--shading unlit")[3, 3], 128, atol=1)
