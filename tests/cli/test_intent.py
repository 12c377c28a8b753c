"""What writers mean and cannot say, and the options that overrule it. Each model is drawn beside a twin that says it
plainly."""
import io
from pathlib import Path

import numpy as np
from command import CommandTest, camera, picture
from PIL import Image

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
PAINTS = "newmtl red\nKd .8 .1 .1\nnewmtl blue\nKd .1 .2 .8\nnewmtl green\nKd .1 .8 .1\n"
FRONT = "--azimuth 0 --elevation 0"
TEXELS = np.uint8([[(250, 200, 40), (40, 160, 80)], [(120, 60, 200), (20, 20, 30)]]).repeat(50, 0).repeat(50, 1)
TILT = np.linalg.qr(np.random.default_rng(3).normal(size=(3, 3)))[0]


def png(texels):
    Image.fromarray(np.uint8(texels)).save(out := io.BytesIO(), "PNG")
    return out.getvalue()


def face(material, corners, uvs=None):
    text = (f"usemtl {material}\n" if material else "") + "".join(f"v {x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in corners)
    text += "" if uvs is None else "".join(f"vt {u} {v}\n" for u, v in uvs)
    return text + "f" + "".join(f" {i}" if uvs is None else f" {i}/{i}" for i in range(-len(corners), 0)) + "\n"


def square(x=0, y=0, z=0, side=1, turn=None):
    corners = np.c_[side * SQUARE + (x, y), np.full(4, z)]
    return corners if turn is None else corners @ turn


def panel(material="m", uvs=SQUARE, **place):
    return face(material, square(**place), uvs)


def box(material, low, size):
    sides = [np.roll(np.c_[SQUARE[::2 * top - 1], [top] * 4], axis, 1) for axis in range(3) for top in (0, 1)]
    return "".join(face(material, low + corners * size) for corners in sides)


class Models(CommandTest):
    def write(self, obj, mtl=PAINTS, **images):
        Path("m.obj").write_text("mtllib m.mtl\n" + obj)
        Path("m.mtl").write_text(mtl)
        for name, texels in images.items():
            Path(name + ".png").write_bytes(png(texels))

    def draw(self, options=FRONT, model="m.obj"):
        self.guardband(f"render {model} -o out.png --size 96 {options}")
        return picture("out.png")

    def data(self, output, options=""):
        self.guardband(f"render m.obj --{output} out.npy --size 96 {options}")
        return np.load("out.npy")

    def notes(self, options="", model="m.obj"):
        info = self.objects(f"info {model} --json {options}")[0]
        return {note["kind"] for note in info["guesses"] + info["warnings"]}

    def assert_alike(self, a, b, tolerance=2, share=0):
        self.assertGreater(np.ptp(b), 0)
        self.assertLessEqual((abs(a - b).max(-1) > tolerance).mean(), share)

    def assert_guessed(self, kind, twin, options=FRONT, **limits):
        """The model is drawn as its twin is; the guess is listed; and refusing it changes the picture."""
        self.assert_alike(self.draw(options), twin, **limits)
        self.assertIn(kind, self.notes())
        self.assertNotIn(kind, self.notes(f"--no-guess {kind}"))
        self.assertGreater((abs(self.draw(f"{options} --no-guess {kind}") - twin).max(-1) > 8).mean(), .01)


class Planes(Models):
    VIEWS = ["", "--azimuth -70 --elevation 50", "--azimuth 160", "--azimuth 100 --ortho", "--zoom 3",
             "--clipper homogeneous", "--eye .3,.2,.1 --target 1,0,0 --fov 120"]

    def ids_alone(self, obj, view):
        """Where that part of the model is, under the camera of the view that was last drawn."""
        matrix = ",".join(map(repr, camera("c.json")["world_to_clip"].ravel().tolist()))
        Path("part.obj").write_text(obj)
        clipper = view if "clipper" in view else ""
        self.guardband(f"render part.obj --mask part.npy --size 96 --matrix={matrix} {clipper}")
        return np.load("part.npy") > 0

    def test_a_decal_shows_whole_from_every_side(self):
        for turn in (None, TILT):
            wall = "".join(panel("red", x=x / 4, y=y / 4, side=.25, turn=turn) for x, y in np.ndindex(4, 4))
            label = panel("blue", x=.13, y=.21, side=.6, turn=turn)
            dot = face("green", square(.3, .3, side=.2, turn=turn)[::-1])
            for obj, (label_id, dot_id) in ((wall + label + dot, (16, 17)), (dot + label + wall, (1, 0))):
                self.write(obj)
                self.assertIn("coplanar-faces", self.notes())
                for view in self.VIEWS:
                    with self.subTest(view=view, tilted=turn is not None, label=label_id):
                        ids = self.data("ids", f"{view} --camera-json c.json")
                        on_dot = self.ids_alone(dot, view)
                        np.testing.assert_array_equal(ids == dot_id, on_dot)
                        np.testing.assert_array_equal(ids == label_id, self.ids_alone(label, view) & ~on_dot)

    def test_a_decal_in_a_file_with_few_decimals(self):
        for size, decimals in ((1, 4), (.02, 6)):
            wall, label = (face(name, (size * corners).round(decimals))
                           for name, corners in (("red", square(turn=TILT)), ("blue", square(.2, .3, side=.5, turn=TILT))))
            self.write(wall + label)
            for view in self.VIEWS[:3]:
                ids = self.data("ids", f"{view} --camera-json c.json")
                np.testing.assert_array_equal(ids == 1, self.ids_alone(label, view))

    def test_a_gap_on_a_coarse_grid_is_meant(self):
        slope = np.array([(1, 0, 1), (0, 1, 0), (0, 0, 1)])
        self.write(panel("red", turn=slope) + panel("blue", x=.2, y=.3, z=-.01, side=.5, turn=slope))
        self.assertNotIn("coplanar-faces", self.notes())

    def test_depth_and_coverage_stay_exact(self):
        self.write(panel("red", turn=TILT) + panel("blue", x=.2, y=.3, side=.5, turn=TILT))
        np.testing.assert_allclose(self.data("depth"), self.data("depth", "--no-guess all"), rtol=2e-6)
        self.assertTrue(any((self.data("ids", view) != self.data("ids", view + " --no-guess coplanar-faces")).any()
                            for view in self.VIEWS))

    def test_two_sides_that_are_split_differently(self):
        a, b, c, d = square(turn=TILT)
        front = face("red", [a, b, c]) + face("red", [a, c, d])
        back = "".join(face("blue", [(a + 2 * c) / 3, q, p]) for p, q in ((a, b), (b, c), (c, d), (d, a)))
        self.write(front + back)
        for side in (1, -1):
            for lean in (a - c, 3 * (b - d), 0):
                eye = (a + c) / 2 + 2 * side * TILT[2] + lean
                ids = self.data("ids", "--eye " + ",".join(map(str, eye)))
                shows_front = side * np.dot(np.cross(b - a, c - a), TILT[2]) > 0
                self.assertLess(((ids[ids >= 0] < 2) != shows_front).sum(), 3)  # at the rim one may be alone

    def test_two_sides_that_are_split_differently_and_not_flat(self):
        for side in (6, 50):  # the larger is sampled first
            grid = np.dstack([*np.mgrid[:side + 1, :side + 1], np.random.default_rng(1).uniform(0, .2, (side + 1, side + 1))])
            quads = [grid[[x, x + 1, x + 1, x], [y, y, y + 1, y + 1]] for x, y in np.ndindex(side, side)]
            front, back = ("".join(face(name, quad[half]) for half in halves for quad in quads)
                           for name, halves in (("red", ([0, 1, 2], [0, 2, 3])), ("blue", ([1, 0, 3], [1, 3, 2]))))
            for alone, view in ((front, FRONT), (back, "--azimuth 170")):
                self.write(alone)
                expected = self.data("depth", view), self.draw(view + " --shading unlit")
                self.write(front + back)
                np.testing.assert_allclose(self.data("depth", view), expected[0], rtol=1e-5)
                self.assert_guessed("coplanar-faces", expected[1], view + " --shading unlit", share=.001)

    def test_a_solid_that_is_inside_out_is_not_two_sided(self):
        corners = np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
        self.write("".join(face("red", corners[list(each)]) for each in ((0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3))))
        self.assertNotIn("coplanar-faces", self.notes())

    def test_among_equals_the_earlier_wins_and_a_real_gap_counts(self):
        self.write(panel("red") + panel("blue", x=.5))
        ids = self.data("ids", "--camera-json c.json")
        np.testing.assert_array_equal(ids == 0, self.ids_alone(panel(), ""))
        self.write(panel("red") + panel("blue", x=.2, y=.2, z=-.00001, side=.5))
        self.assertNotIn("coplanar-faces", self.notes())

    def test_neighbours_and_exact_twins_need_no_guess(self):
        tiles = [square(x, y, turn=TILT) for x, y in np.ndindex(6, 6)]
        self.write("".join(face(("red", "blue")[i % 2], each) + face("green", each[::-1]) for i, each in enumerate(tiles)))
        self.assertNotIn("coplanar-faces", self.notes())

    def test_a_heap_in_one_plane_is_the_same_on_any_workers(self):
        places = np.random.default_rng(5).random((1500, 3))
        self.write("".join(panel(("red", "blue")[i % 2], x=x, y=y, side=.02 + side ** 8, turn=TILT)
                           for i, (x, y, side) in enumerate(places)))
        np.testing.assert_array_equal(self.data("ids", "--threads 1"), self.data("ids", "--threads 3"))

    def test_a_decal_in_a_large_model(self):
        dust = "v 0 0 -1\nv .01 0 -1\nv 0 .01 -1.01\n" + "f -3 -2 -1\n" * 140000
        label = panel("blue", x=.2, y=.3, side=.5)
        self.write(panel("red") + label + dust)
        ids = self.data("ids", "--camera-json c.json")
        np.testing.assert_array_equal(ids == 1, self.ids_alone(label, ""))

    def test_a_decal_among_the_smallest_faces_of_a_large_model(self):
        boulders = "v 0 0 -9\nv 9 0 -9\nv 0 9 -9.5\n" + "f -3 -2 -1\n" * 140000
        wall = "".join(panel("red", x=x / 4, y=y / 4, side=.25) for x, y in np.ndindex(4, 4))
        label = panel("blue", x=.2, y=.3, side=.5)
        self.write(wall + label + boulders)
        ids = self.data("ids", "--eye 2,1,2 --target .5,.5,0 --camera-json c.json")
        np.testing.assert_array_equal(ids == 16, self.ids_alone(label, ""))

    def test_lines_on_a_surface_are_in_pictures_alone(self):
        aloft = "v 0 .5 .2\nv 1 .5 .2\nl -2 -1\n"
        self.write(panel("red") + aloft)
        clean = [self.data(output) for output in ("normals", "ids", "depth")], self.draw("--aa off")
        self.assertIn(-2, clean[0][1])
        self.write(panel("red") + aloft + "usemtl blue\nv 0 0 0\nv 1 0 0\nv .2 .9 0\nl -3 -2 -1\n")
        for output, expected in zip(("normals", "ids", "depth"), clean[0]):
            np.testing.assert_array_equal(self.data(output, "--aa off -o both.png"), expected)
        self.assertGreater((picture("both.png") != clean[1]).any(-1).sum(), 40)
        self.assertIn("surface-lines", self.notes())
        self.assertFalse(np.array_equal(self.data("ids", "--no-guess surface-lines"), clean[0][1]))


class Framing(Models):
    def test_a_far_speck_is_not_framed(self):
        building = box("red", (2000, 0, 0), (15, 12, 9)) + box("blue", (2003, 12, 3), 2)
        for view in ("", "--ortho"):
            self.write(building)
            twin = self.draw(view)
            for speck in (panel(side=.1), "v 0 900 0\np -1\n", box("red", (-500, 0, 7000), 1) + panel(side=.1)):
                self.write(speck + building, PAINTS + "newmtl m\n")
                self.assert_guessed("far-speck", twin, view)

    def test_a_stray_vertex_of_a_scan_is_not_framed(self):
        scan = "".join(panel("red", x=x / 40, y=y / 40, side=1 / 40) for x, y in np.ndindex(40, 40))
        self.write(scan)
        twin = self.draw()
        self.write(scan + "v .5 .5 -300\nf 3280 3280 -1\nf 3279 3280 -1\n")
        self.assert_guessed("far-speck", twin, share=.01)

    def test_what_is_no_speck(self):
        house = box("red", (0, 0, 0), 10)
        mast = "".join(box("blue", (5, 10 + y, 5), (.01, 1, .01)) for y in range(90))
        for rest in (box("blue", (500, 0, 0), 8), mast, panel("blue", side=900), "v 0 0 90\nv 0 0 900\nl -2 -1\n"):
            self.write(house + rest)
            self.assertNotIn("far-speck", self.notes())

    def test_a_point_cloud_with_outliers(self):
        points = np.r_[np.random.default_rng(1).random((3000, 3)), [(900, 0, 0), (0, -400, 50)]]
        self.write("".join(f"v {x} {y} {z}\n" for x, y, z in points))
        self.assertGreater((self.data("mask") > 0).mean(), .3)

    def test_up(self):
        tower = box("red", (0, 0, 0), (4, 4, 1)) + box("blue", (1, 1, 1), (2, 2, 9))
        Path("m.stl").write_text("solid\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 3\n"
                                 "endloop\nendfacet\nendsolid\n")
        self.assert_guessed_up("m.stl")
        for obj in ("# Object Export From Tinkercad Server 2015\n" + tower, box("red", (5e5, 4e6, 300), (90, 70, 9))):
            self.write(obj)
            self.assert_guessed_up("m.obj")
        for obj in (tower, "# Blender v2.93 OBJ File: 'tinkercad.blend'\n" + tower, box("red", (5e5, 300, 4e6), (90, 9, 70))):
            self.write(obj)
            self.assertNotIn("z-up", self.notes())

    def assert_guessed_up(self, model):
        self.assertIn("z-up", self.notes(model=model))
        for given, meant in (("", "--up z"), ("--up x --up auto", "--up z"), ("--no-guess z-up", "--up y"),
                             ("--eye 20,9,30", "--eye 20,9,30 --up y")):
            np.testing.assert_array_equal(self.draw(given, model), self.draw(meant, model))
        self.assertFalse(np.array_equal(self.draw("", model), self.draw("--up y", model)))


class Colors(Models):
    def textured(self, lines="map_Kd t.png", obj=None, header="", **images):
        self.write(obj or panel(), f"{header}newmtl m\n{lines}\n{PAINTS}", **{"t": TEXELS} | images)

    def test_colours_listed_apart_from_the_vertices(self):
        corners = "v 0 0 0{}\nv 1 0 0{}\nv 0 1 0{}\n{}f 1 2 3\n"
        self.write(corners.format(" 1 .2 0", " 0 .8 .4", " .2 0 1", ""))
        twin = self.draw()
        for listed in ("#MRGB ffff33000000CC66\n#MRGB 803300ffffffffff\n", "vc 1 .2 0\nvc 0 .8 .4\nvc .2 0 1\n"):
            self.write(corners.format("", "", "", listed))
            self.assert_alike(self.draw(), twin)

    def test_materials_inside_the_model(self):
        self.textured(obj=panel() + panel("red", x=1))
        twin = self.draw()
        Path("all.obj").write_text(panel() + Path("m.mtl").read_text() + panel("red", x=1))
        self.assert_alike(self.draw(model="all.obj"), twin)
        self.guardband(f"render - -o piped.png --size 96 {FRONT} --strict", input=Path("all.obj").read_bytes())
        self.assert_alike(picture("piped.png"), twin)

    def test_colours_in_unusual_places(self):
        self.textured()
        mapped = self.draw()
        self.textured("map_Ka t.png")
        self.assert_guessed("borrowed-color", mapped)
        self.write(panel(None), "newmtl scan\nmap_Kd t.png\n")
        self.assert_guessed("borrowed-color", mapped)
        self.write(panel("red"))
        red = self.draw()
        for lines in ("Ka .8 .1 .1", "Kd 0 0 0\nKa .8 .1 .1"):
            self.textured(lines)
            self.assert_guessed("borrowed-color", red)
        self.write("usemtl red\n" + "".join(f"v {x} {y} 0 .75 .75 .75\n" for x, y in SQUARE) + "f 1 2 3 4\n")
        self.assert_guessed("borrowed-color", red)

    def test_maps_that_only_get_in_the_way(self):
        self.textured()
        twin = self.draw()
        self.textured("map_Kd t.png\nmap_d ./t.png")
        self.assert_guessed("idle-map", twin)
        painted = "usemtl m\nvt 0 0\n" + "".join(f"v {x} {y} 0 {x} {y} 1\n" for x, y in SQUARE) + "f 1/1 2/1 3/1 4/1\n"
        self.textured("", painted)
        twin = self.draw()
        self.textured(obj=painted, t=np.full((4, 4), 180))
        self.assert_guessed("idle-map", twin)

    def test_a_map_d_that_repeats_a_colour_map_whose_alpha_is_solid(self):
        self.textured()
        twin = self.draw()
        self.textured("map_Kd t.png\nmap_d t.png", t=np.dstack([TEXELS, np.full((100, 100), 255)]))
        self.assert_alike(self.draw(), twin)

    def test_a_white_glow_does_not_wash_out_a_colour(self):
        for color in ("Kd 1 1 1\nmap_Kd t.png", "Kd .1 .2 .8"):
            self.textured(color)
            twin = self.draw()
            self.textured(color + "\nKe 1 1 1")
            self.assert_guessed("white-glow", twin)
        for lamp in ("Kd .8 .8 .8\nKe 1 1 1", "Kd .1 .2 .8\nKe 9 9 9", "Kd .1 .2 .8\nKe 1 .5 0", "Kd .1 .2 .8\nKe 1 1 1\nmap_Ke t.png"):
            self.textured(lamp)
            self.assertNotIn("white-glow", self.notes())

    def test_a_black_kd_does_not_stand_in_for_a_missing_map(self):
        self.textured("")
        twin = self.draw()
        self.textured("Kd 0 0 0\nmap_Kd gone.png")
        self.assert_guessed("borrowed-color", twin)

    def test_a_map_d_that_is_a_copy_of_the_colour_map(self):
        self.textured()
        twin = self.draw()
        self.textured("map_Kd t.png\nmap_d copy.png", copy=TEXELS)
        self.assert_guessed("idle-map", twin)
        self.textured("map_Kd t.png\nmap_d mask.png", mask=TEXELS[..., :1].repeat(3, 2))
        self.assertNotIn("idle-map", self.notes())

    def test_vertex_colours_tint_a_grey_map(self):
        def painted(color):
            return "usemtl m\n" + "".join(f"v {x} {y} 0 {color}\nvt {x} {y}\n" for x, y in SQUARE) + "f 1/1 2/2 3/3 4/4\n"
        weave = TEXELS[..., 0]
        self.textured("Kd .1 .6 .2\nmap_Kd t.png", t=weave)
        twin = self.draw()
        self.textured("Kd .5 .5 .5\nmap_Kd t.png", painted(".1 .6 .2"), t=weave)
        self.assert_guessed("tinted-map", twin)
        self.textured("Kd .1 .6 .2\nmap_Kd t.png", painted("0 0 0"), t=weave)
        self.assert_alike(self.draw(), twin)

    def test_colours_in_wider_ranges(self):
        self.write(panel("red"))
        red = self.draw()
        self.textured("Kd 204 25.5 25.5")
        self.assert_guessed("colors-to-255", red)
        self.write("".join(f"v {x} {y} 0 52428 6553 6553\n" for x, y in SQUARE) + "f 1 2 3 4\n")
        self.assert_guessed("colors-to-255", red)

    def test_a_metal_whose_colour_is_in_ks(self):
        self.textured("Kd 0 0 0\nKs 1 .7 .3\nNs 30\nillum 3")
        twin = self.draw()
        self.textured("Kd 0 0 0\nKs 1 .7 .3\nNs 30\nillum 2")
        self.assert_guessed("borrowed-color", twin)
        self.textured("Kd 0 0 0\nKs .5 .5 .5\nNs 30\nillum 2")
        self.assertNotIn("borrowed-color", self.notes())

    def test_names_that_were_escaped_or_converted(self):
        self.textured()
        twin = self.draw()
        for name in ("old%20oak.png", "old_oak.png", "old oak.tga", "C:\\maps\\Old%20Oak.PSD"):
            self.textured(f"map_Kd {name}", **{"old oak": TEXELS})
            self.assert_guessed("found-elsewhere", twin)
        Path("textures").mkdir()
        Path("textures/right.png").write_bytes(png(TEXELS))
        Path("right.bmp").write_bytes(png(255 - TEXELS))
        self.write(panel("old_oak"), "newmtl old oak\nmap_Kd right.png\n")
        self.assert_alike(self.draw(), twin)
        self.textured("map_Kd m.jpg", m=TEXELS)  # this may be a picture of m.obj
        self.assertIn("missing-texture", self.notes())

    def test_udim_tiles(self):
        tiles = {"t.1001": TEXELS, "t.1002": 255 - TEXELS, "t.1011": TEXELS[::-1]}
        places = [(0, 0), (1, 0), (0, 1)]
        self.write("".join(panel(name, x=x, y=y) for name, (x, y) in zip(tiles, places)),
                   "".join(f"newmtl {name}\nmap_Kd -clamp on {name}.png\n" for name in tiles), **tiles)
        twin = self.draw()
        obj = "".join(panel(uvs=SQUARE + (x, y), x=x, y=y) for x, y in places)
        images = {f"t_u{x + 1}_v{y + 1}": tile for tile, (x, y) in zip(tiles.values(), places)}
        for name, share in (("t.<UDIM>", 0), ("t.%(udim)d", 0), ("t_<UVTILE>", 0), ("t.1001", .1)):
            self.textured(f"map_Kd {name}.png", obj, **images)
            self.assert_alike(self.draw(FRONT + " --strict"), twin, share=share)
        self.assertEqual(self.objects("info m.obj --json")[0]["materials"], 1)
        self.textured("map_Kd t.<UDIM>.png", obj + panel(uvs=SQUARE + 5, x=1, y=1))
        self.assertIn("t.1056.png", self.guardband("render m.obj -o out.png").stderr)

    def test_alpha_that_would_leave_nothing(self):
        self.textured()
        twin = self.draw()
        self.textured("map_Kd t.png\nd 0.001")
        self.assert_alike(self.draw(), twin)
        self.assertIn("invisible", self.notes())
        hidden = np.dstack([TEXELS, np.zeros((100, 100))])
        self.textured(t=hidden)
        self.assert_alike(self.draw(), twin)
        self.assertIn("invisible", self.notes())
        self.assertIn("alpha", self.guardband("render m.obj -o out.png --alpha cut").stderr)
        hidden[:20, :20, 3] = 255
        self.textured(t=hidden)
        self.assertNotIn("invisible", self.notes())
        self.textured(obj=panel(uvs=SQUARE / 2), t=hidden)  # which is not where the solid texels are
        self.assertIn("invisible", self.notes())

    def test_soft_alpha_is_told_from_a_cut_out(self):
        y, x = np.mgrid[:100, :100]
        leaf = np.clip(255 * (40 - np.hypot(x - 50, y - 50)), 0, 255)
        for lines, texels, is_soft in [("map_Kd t.png", np.dstack([TEXELS, leaf]), False), ("map_d t.png", leaf, False),
                                       ("map_Kd t.png", np.dstack([TEXELS, np.where(x < 20, 160, 255)]), True),
                                       ("map_d t.png", 2.5 * x, True), ("map_Tr t.png", 2.5 * x, True)]:
            self.textured(lines, t=texels)
            self.assertEqual("soft-alpha" in self.notes(), is_soft, lines)


class Options(Models):
    def test_color(self):
        self.write(panel("blue") + panel("red", x=1) + panel("red", x=2), PAINTS.replace(".8 .1 .1", "1 .4 0"))
        twin = self.draw()
        self.write(panel(None, x=1) + panel("blue") + panel("bare", x=2), PAINTS + "newmtl bare\n")
        self.assert_alike(self.draw(FRONT + " --color ff6600"), twin)

    def test_texture(self):
        rest = panel("own", x=1) + face("red", square(x=2))
        mtl = PAINTS + "newmtl own\nmap_Kd own.png\nnewmtl m\nmap_Kd t.png\n"
        self.write(panel() + rest, mtl, t=TEXELS, own=255 - TEXELS)
        twin = self.draw()
        self.write(panel("red") + rest, mtl)
        self.assert_alike(self.draw(FRONT + " --texture t.png"), twin)
        self.refused("render m.obj -o new.png --texture absent.png", "absent.png", status=1)
        self.refused("render m.obj -o new.png --texture m.mtl", "m.mtl", "decode", status=1)

    def test_hide(self):
        self.write(panel("red"))
        twin = self.draw()
        self.write(panel("red") + "v 0 0 3\nv 2 2 2\nl -1 -2\np -1\n")
        self.assert_alike(self.draw(FRONT + " --hide lines,points"), twin)
        info = self.objects("info m.obj --json --hide lines")[0]
        self.assertEqual((info["lines"], info["points"]), (0, 1))
        self.write("v 0 0 0\n")
        self.refused("render m.obj -o new.png --hide points", "hidden", status=1)

    def test_segment_by_material(self):
        self.write("o a\n" + panel(None) + panel("red", x=1) + "o b\n" + panel("blue", x=2) + panel("red", x=3)
                   + panel("blue", x=3.2, y=.2, side=.5))
        ids = self.data("ids")
        np.testing.assert_array_equal(self.data("segments", "--segment-by material"), np.array([2, 0, 1, 0, 1, -1])[ids])
        segments = self.objects("info m.obj --json --segment-by material")[0]["segments"]
        self.assertEqual([each["object"] for each in segments], ["red", "blue", ""])

    def test_each_view_may_have_its_own(self):
        self.write(panel(None) + "v 0 0 1\nl 1 -1\n")
        lines = ["--color #ff0000", "--hide lines", "--zoom 2", "--zoom 1"]
        Path("views").write_text("\n".join(lines))
        self.guardband("render m.obj --views views --size 96 -o {n}.png")
        for n, line in enumerate(lines):
            np.testing.assert_array_equal(picture(f"{n:04}.png"), self.draw(line))
        self.guardband("bench m.obj --views views --size 96 --rounds 1")
        self.refused("render - --views views -o p{n}.png", "standard input", input=b"v 0 0 0\n")
