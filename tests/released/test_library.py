"""Today's headers and shared libraries have all that each release had, unchanged."""

import os
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

import library
from record import HERE, SEALS, seal_of

BUILD = Path(os.environ["GUARDBAND_BUILD"])
HEADERS = HERE.parents[1] / "include/guardband"


class Records(unittest.TestCase):
    def test_each_is_as_it_was_sealed(self):
        found = {folder.name: seal_of(folder) for folder in HERE.glob("[0-9]*")}
        self.assertIn("1.0", found)
        self.assertEqual(found, SEALS, "a record never changes: restore it, and mend the code instead")


@unittest.skipIf(sys.maxsize < 2**32, "the records are for 64-bit pointers")
class Library(unittest.TestCase):
    maxDiff = None

    def test_nothing_released_is_broken(self):
        today = library.facts_of(HEADERS, BUILD)
        for version in SEALS:
            released = (HERE / version / "library.txt").read_text().splitlines()
            self.assertEqual(library.breaks(released, today), [], version)


class Rules(unittest.TestCase):
    """The comparison itself, on copies of the first release's headers with one edit each."""

    @classmethod
    def setUpClass(cls):
        cls.released = library.facts_of_headers(HERE / "1.0/include")

    def breaks_after(self, header, old, new):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(shutil.copytree(HERE / "1.0/include", folder, dirs_exist_ok=True), header)
            self.assertEqual(path.read_text().count(old), 1)
            path.write_text(path.read_text().replace(old, new))
            return "\n".join(library.breaks(self.released, library.facts_of_headers(folder)))

    def test_additions_and_new_names_for_parameters_pass(self):
        for edit in (("render.h", "} gb_frame;", "double exposure; bool shadows; } gb_frame;"),
                     ("render.h", "GB_CULL_FRONT = 2", "GB_CULL_FRONT = 2, GB_CULL_BOTH = 3"),
                     ("mesh.h", "gb_mesh_destroy(gb_mesh *mesh);", "gb_mesh_destroy(gb_mesh *old);")):
            self.assertEqual(self.breaks_after(*edit), "")

    def test_each_kind_of_break_is_named(self):
        for *edit, complaint in (
            ("render.h", "} gb_frame;", "bool shadows; } gb_frame;", "gb_frame.shadows starts at"),
            ("render.h", "double ao_radius;", "bool shadows; double ao_radius;", "gb_frame.shadows starts at"),
            ("mesh.h", "} gb_map;", "bool mirror; } gb_map;", "gb_map has no size field"),
            ("mesh.h", "} gb_part;", "int32_t node; } gb_part;", "gb_part has no size field"),
            ("mesh.h", "float roughness;", "int32_t roughness;", "field gb_material.roughness"),
            ("render.h", "float *depth; ", "double *depth; ", "field gb_target.depth"),
            ("render.h", "GB_CULL_BACK = 1", "GB_CULL_BACK = 3", "constant GB_CULL_BACK"),
            ("mesh.h", "GB_ID_NO_FACE (-2)", "GB_ID_NO_FACE (-3)", "constant GB_ID_NO_FACE"),
            ("base.h", "gb_cpu_count(void)", "gb_cpu_count(bool idle)", "function uint32_t gb_cpu_count"),
            ("load.h", "double done", "float done", "callback bool gb_progress"),
        ):
            with self.subTest(complaint):
                self.assertIn(complaint, self.breaks_after(*edit))

    def test_a_field_that_cannot_be_measured_is_refused(self):
        for field in ("bool shadows : 1;", "union { bool a; char b; };"):
            with self.assertRaises(ValueError):
                self.breaks_after("render.h", "} gb_frame;", field + " } gb_frame;")
