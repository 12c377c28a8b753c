"""The data outputs against geometry, and the picture formats against each other."""
from pathlib import Path

import numpy as np
from PIL import Image

from command import CUBE_CORNERS, CUBE_FACES, CUBE_NORMALS, ROOT, CommandTest, camera, files, numbers, obj_text, picture

EVERYTHING = ("-o {0}/color.png --depth {0}/depth.npy --ids {0}/ids.npy --normals {0}/normals.npy --mask {0}/mask.png "
              "--segments {0}/segments.npy --overdraw {0}/overdraw.npy --camera-json {0}/camera.json")
DEMO = f"render '{ROOT}/assets/demo.obj' --size 161x91"


def random_pose(random):
    pose = np.eye(4)
    rotation, _ = np.linalg.qr(random.normal(size=(3, 3)))
    pose[:3, :3] = rotation * np.linalg.det(rotation)
    pose[:3, 3] = -6 * pose[:3, 2]
    return pose


def unproject(depth, view):
    rows, columns = np.nonzero(depth)
    z = depth[rows, columns].astype(float)
    rays = np.linalg.solve(view["K"], [columns, rows, np.ones_like(rows)])
    x, y = rays[:2] * (z if view["projection"] == "perspective" else 1)
    return (view["camera_to_world"] @ [x, y, z, np.ones_like(z)])[:3].T, z


class Geometry(CommandTest):
    def test_depth_unprojects_onto_the_mesh(self):
        pose = numbers(random_pose(np.random.default_rng(1)))
        for scale, offset, options in ((1, 0, ""), (1, 0, "--ortho"), (1e-6, 0, "--up z"), (1e6, 0, "--fov 100"),
                                       (0.5, 4e6, ""), (1, 0, "--eye 0.2,0.1,0.3 --target 1,1,-1 --fov 90"),
                                       (1, 0, f"--pose {pose} --intrinsics 210,170,140.3,80.9")):
            with self.subTest(scale=scale, offset=offset, options=options):
                Path("box.obj").write_text(obj_text(CUBE_CORNERS * scale + offset, CUBE_FACES))
                self.guardband(f"render box.obj --size 321x200 {options} {EVERYTHING.format('.')}")
                depth, ids = np.load("depth.npy"), np.load("ids.npy")
                points, distances = unproject(depth, camera("camera.json"))
                self.assertGreater(len(points), 3000)
                off_the_face = np.einsum("ij,ij->i", points - offset, CUBE_NORMALS[ids[depth > 0]]) - scale
                self.assertLess(np.abs(off_the_face / distances).max(), 1e-4)

    def test_a_point_is_drawn_in_the_pixel_of_opencv_s_formula(self):
        random = np.random.default_rng(2)
        pose, (fx, fy, cx, cy) = random_pose(random), (151.5, 98.25, 70.3, 21.8)
        pixels = np.array([(u, v) for u in range(1, 120, 7) for v in range(1, 90, 9)])
        corners = (pixels[:, None] + [(-0.1, -0.1), (0.1, -0.1), (0, 0.1)]).reshape(-1, 2)
        z = random.uniform(1, 9, len(pixels)).repeat(3)
        world = pose @ [(corners[:, 0] - cx) / fx * z, (corners[:, 1] - cy) / fy * z, z, np.ones_like(z)]
        Path("dots.obj").write_text(obj_text(world[:3].T, np.arange(len(z)).reshape(-1, 3)))
        self.guardband(f"render dots.obj --size 120x90 --pose {numbers(pose)} --intrinsics {fx},{fy},{cx},{cy} "
                       "--ids ids.npy --camera-json camera.json")
        wanted = np.full((90, 120), -1)
        wanted[pixels[:, 1], pixels[:, 0]] = range(len(pixels))
        np.testing.assert_array_equal(np.load("ids.npy"), wanted)
        np.testing.assert_allclose(camera("camera.json")["K"], [[fx, 0, cx], [0, fy, cy], [0, 0, 1]])

    def test_the_outputs_line_up(self):
        self.guardband(f"render cube.obj --size 67x45 --aa off --background transparent {EVERYTHING.format('.')}")
        depth, ids, normals, segments, overdraw = (
            np.load(f"{name}.npy") for name in ("depth", "ids", "normals", "segments", "overdraw"))
        self.assertEqual([str(a.dtype) for a in (depth, normals, ids, segments, overdraw)],
                         2 * ["float32"] + 3 * ["int32"])
        covered = ids >= 0
        self.assertEqual(set(ids.flat), {-1, 1, 3, 5})
        np.testing.assert_array_equal(depth > 0, covered)
        np.testing.assert_array_equal(picture("mask.png"), 255 * covered)
        np.testing.assert_array_equal(picture("color.png")[..., 3], 255 * covered)
        np.testing.assert_array_equal(segments, covered - 1)
        np.testing.assert_array_equal(overdraw, 2 * covered)
        np.testing.assert_allclose(normals, CUBE_NORMALS[ids] * covered[..., None], atol=1e-6)

    def test_an_output_is_the_same_alone(self):
        self.guardband(f"{DEMO} {EVERYTHING.format('together')}")
        words = EVERYTHING.format("alone").split()
        for flag, name in zip(words[::2], words[1::2]):
            self.guardband(DEMO, flag, name)
        self.assertEqual(files("alone"), files("together"))

    def test_the_written_matrix_draws_the_same(self):
        self.guardband("render cube.obj --size 64x48 --ids a.npy --depth da.npy --camera-json a.json")
        matrix = camera("a.json")["world_to_clip"]
        self.guardband(f"render cube.obj --size 64x48 --ids b.npy --depth db.npy --camera-json b.json "
                       f"--matrix {numbers(matrix)}")
        np.testing.assert_array_equal(np.load("a.npy"), np.load("b.npy"))
        np.testing.assert_allclose(np.load("da.npy"), np.load("db.npy"), rtol=1e-6)
        written = camera("b.json")
        np.testing.assert_array_equal(written.pop("world_to_clip"), matrix)
        self.assertEqual(list(written.pop("up")), [0, 1, 0])
        self.assertEqual(written, {"version": 1, "projection": "matrix", "width": 64, "height": 48})

    def test_every_instruction_set_and_thread_count_writes_the_same_files(self):
        isas = self.guardband("--version").stdout.decode().split(":")[1].split()
        for number, isa in enumerate(isas):
            self.guardband(f"{DEMO} --isa {isa} --threads {1 + 2 * number} {EVERYTHING.format(isa)}")
            self.assertEqual(files(isa), files("scalar"), isa)


class Formats(CommandTest):
    def test_each_format_holds_the_picture(self):
        for background, channels in (("'#0180fe'", 3), ("transparent", 4)):
            for ending in ("npy", "png", "BMP", "tga"):
                self.guardband(f"render cube.obj --size 161x91 --background {background} -o a.{ending}")
            pixels = np.load("a.npy")
            self.assertEqual(pixels.shape, (91, 161, channels))
            self.assertEqual(list(pixels[0, 0]), [1, 128, 254] if channels == 3 else [0, 0, 0, 0])
            for ending in ("png", "BMP", "tga"):
                np.testing.assert_array_equal(picture(f"a.{ending}"), pixels, ending)

    def test_a_jpeg_has_white_for_transparent(self):
        self.guardband(f"{DEMO} --background white -o white.png")
        self.guardband(f"{DEMO} --background transparent -o thumbnail.xyz --format jpg")
        with Image.open("thumbnail.xyz") as image:
            self.assertEqual(image.format, "JPEG")
        # Beside the JPEG of the white picture, the format's own loss cancels out.
        self.guardband(f"{DEMO} --background white -o white.jpg")
        self.assertLess(np.abs(picture("thumbnail.xyz") - picture("white.jpg")).mean(), 0.5)
        self.assertLess(np.abs(picture("white.jpg") - picture("white.png")).mean(), 3)

    def test_a_transparent_picture_over_white_is_the_white_one(self):
        for options in ("--aa 4", "--aa 16 --edges"):
            self.guardband(f"{DEMO} {options} --background white -o white.png")
            self.guardband(f"{DEMO} {options} --background transparent -o clear.png")
            color, alpha = picture("clear.png")[..., :3], picture("clear.png")[..., 3:] / 255
            self.assertGreater(np.count_nonzero(alpha % 1), 100)
            error = np.abs(np.round(color * alpha + 255 * (1 - alpha)) - picture("white.png")).max(axis=2)
            self.assertGreaterEqual(np.mean(error <= 3), 0.999)

    def test_a_normal_that_cannot_be_computed_spoils_no_other_pixel(self):
        Path("line.obj").write_text("v 0 0 0\nv 1 1 1\nl 1 2\np 1\n")
        self.guardband("render line.obj --size 9x9 --ortho-height 1e300 --normals normals.png --mask mask.png")
        self.assertTrue(picture("mask.png").any())
        self.assertFalse(picture("normals.png")[picture("mask.png") == 0].any())

    def test_depth_and_normals_as_pictures(self):
        render = "render cube.obj --size 65x47"
        self.guardband(f"{render} --depth depth.npy --normals normals.npy")
        self.assertEqual(self.guardband(f"{render} --depth depth.png --normals normals.png").stderr, "")
        depth, normals = np.load("depth.npy").astype(float), np.load("normals.npy")
        np.testing.assert_array_equal(picture("depth.png"), np.floor(depth * 1000 + 0.5))
        np.testing.assert_allclose(picture("normals.png"), (normals + 1) * 127.5 * (depth > 0)[..., None], atol=0.51)

        scale = int(65535 / np.median(depth[depth > 0]))
        scaled = np.floor(depth * scale + 0.5)
        too_deep = f"{render} --depth depth.png --depth-scale {scale}"
        self.refused(f"{too_deep} --strict", "--depth-scale", status=1)
        self.assertIn(f"warning: {np.sum(scaled > 65535)} depths", self.guardband(too_deep).stderr)
        np.testing.assert_array_equal(picture("depth.png"), np.where(scaled > 65535, 0, scaled))
