"""The rules of layers.py, on made-up trees."""

import tempfile
import unittest
from pathlib import Path

import layers

FOLDERS = ("os base simd clip scene pipeline/common pipeline/1_visibility pipeline/2_geometry pipeline/3_raster "
           "pipeline/4_shade pipeline effects renderer inspect io/file io/image io/model io/obj io/save io").split()


def faults_with(files):
    """What is wrong with a tree that has an a.h in every folder, once `files` are added."""
    headers = [f"{folder}/a.h" for folder in (*FOLDERS, "effects/caps", "io/ply", "options", "cli", "viewer/keys")]
    with tempfile.TemporaryDirectory() as top:
        src = Path(top, "src")
        for name, text in {**dict.fromkeys([*headers, "../include/guardband/a.h", "../tests/a.h"], ""), **files}.items():
            path = (src / name).resolve()
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return list(layers.faults(src))


class Rules(unittest.TestCase):
    def assert_allowed(self, folder, *headers):
        self.assertEqual(faults_with({f"{folder}/b.c": "".join(f"#include {name}\n" for name in headers)}), [])

    def assert_refused(self, folder, header, why):
        found = faults_with({f"{folder}/b.c": f"// A file.\n #  include {header} // a comment\n"})
        self.assertEqual(len(found), 1, (folder, header, found))
        self.assertRegex(found[0], f"^src/{folder}/b.c:2: .*{why}")

    def test_each_layer_includes_those_before_it_and_not_the_next(self):
        for index, (folder, later) in enumerate(zip(FOLDERS, [*FOLDERS[1:], "options"], strict=True)):
            self.assert_allowed(folder, '"a.h"', "<guardband/a.h>", *(f'"{name}/a.h"' for name in FOLDERS[:index]))
            self.assert_refused(folder, f'"{later}/a.h"', "does not come before")

    def test_no_spelling_hides_an_include(self):
        for header in ('"../scene/a.h"', "<scene/a.h>", '"base/../scene/a.h"'):
            self.assert_refused("base", header, "scene does not come before base")
        self.assert_refused("pipeline/3_raster", '"../a.h"', "pipeline does not come before")
        self.assert_refused("base", '"../../tests/a.h"', "in no layer")

    def test_folders_side_by_side_do_not_know_each_other(self):
        for one, other in (("io/obj", "io/ply"), ("cli", "viewer/keys")):
            self.assert_refused(one, f'"{other}/a.h"', "does not come before")
            self.assert_refused(other, f'"{one}/a.h"', "does not come before")

    def test_subfolders_belong_to_their_layer(self):
        self.assert_allowed("effects", '"caps/a.h"')
        self.assert_allowed("effects/caps", '"effects/a.h"', '"pipeline/a.h"')
        self.assert_refused("effects/caps", '"renderer/a.h"', "does not come before")

    def test_programs_use_the_public_headers(self):
        for folder in ("options", "cli", "viewer/keys"):
            self.assert_allowed(folder, "<guardband/a.h>", '"os/a.h"', '"options/a.h"')
            self.assert_refused(folder, '"base/a.h"', "public headers")
            self.assert_refused(folder, '"io/file/a.h"', "public headers")

    def test_only_os_includes_posix(self):
        for header in ("<unistd.h>", "<sys/stat.h>", '"pthread.h"', "<strings.h>"):
            self.assert_allowed("os", header)
            self.assert_refused("cli", header, "only src/os")
        self.assert_allowed("cli", "<string.h>", "<signal.h>", "<zlib.h>")

    def test_source_in_an_unknown_folder_is_refused(self):
        for name in ("extras/b.c", "pipeline/5_more/b.h", "base/deeper/b.c", "b.c"):
            self.assertRegex("\n".join(faults_with({name: ""})), "no place in the order")
        self.assertEqual(faults_with({"packaging/install.cmake": ""}), [])

    def test_a_crowded_folder_is_refused(self):
        self.assertEqual(faults_with({f"base/{n}.c": "" for n in range(24)}), [])
        self.assertEqual(faults_with({f"base/{n}.c": "" for n in range(29)}),
                         ["src/base: 30 files are too many for one folder"])
