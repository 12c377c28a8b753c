"""The slow ways to get guardband: .deb files and FetchContent. `./dev check packages` runs these."""

import unittest

from common import BUILD, MODEL, InScratchFolder, run


class DebianPackages(InScratchFolder):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.debs = {path.name.split("_")[0]: path for path in BUILD.glob("packages/*.deb")}

    def depends(self, name):
        return run("dpkg-deb", "--field", self.debs[name], "Depends")

    def unpack(self, *names):
        root = self.folder / names[0]
        for name in names:
            run("dpkg-deb", "--extract", self.debs[name], root)
        return root / "usr"

    def test_only_the_viewer_depends_on_sdl(self):
        self.assertCountEqual(self.debs,
                              ["guardband", "guardband-viewer", "libguardband1", "libguardband-dev"])
        for name in self.debs:
            self.assertEqual("sdl2" in self.depends(name), name == "guardband-viewer")
        self.assertIn("libzip", run("dpkg-deb", "--field", self.debs["guardband"], "Recommends"))
        self.assertIn("libc6", self.depends("guardband"))
        self.assertIn("guardband (=", self.depends("guardband-viewer"))
        self.assertIn("libguardband1 (=", self.depends("libguardband-dev"))

    def test_apt_can_meet_their_dependencies(self):
        run("apt-get", "--simulate", "install", *self.debs.values())

    def test_the_command_runs_from_its_package_alone(self):
        self.assert_draws(self.unpack("guardband") / "bin/guardband", "render", MODEL, "-o")

    def test_a_program_builds_against_the_library_packages(self):
        prefix = self.unpack("libguardband-dev", "libguardband1")
        self.check_consumer("C", f"-DCMAKE_PREFIX_PATH={prefix}")


class Fetching(InScratchFolder):
    def test_a_cxx_project_fetches_it_and_gets_nothing_unasked(self):
        url = self.commit_the_working_tree()
        build = self.check_consumer("CXX", f"-DURL={url}", "-DGUARDBAND_BACK_ENDS=sse2;neon") / "_deps/guardband-build"
        self.assert_draws(build / "guardband", "render", MODEL, "-o")
        self.assertNotIn("__assert_fail", run("nm", "--undefined-only", build / "guardband"))
        for unasked in ("tests", "guardband-viewer", "libguardband.so"):
            self.assertFalse((build / unasked).exists(), unasked)


if __name__ == "__main__":
    unittest.main()
