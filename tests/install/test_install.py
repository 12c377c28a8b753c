"""`cmake --install`, then the prefix is moved, and everything still works from there."""

import configparser
import shutil
import unittest

from PIL import Image

from common import BUILD, DEMO, MODEL, ROOT, InScratchFolder, code_blocks, needed_libraries, run


class MovedPrefix(InScratchFolder):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        run("cmake", "--install", BUILD, "--prefix", cls.folder / "first place")
        cls.prefix = (cls.folder / "first place").rename(cls.folder / "moved")
        cls.libraries = next(cls.prefix.rglob("libguardband.so.1")).parent

    def test_the_command_runs(self):
        self.assert_draws(self.prefix / "bin/guardband", "render", MODEL, "-o")

    def test_the_manual_and_completions_are_there(self):
        for name in ("man/man1/guardband.1", "bash-completion/completions/guardband",
                     "zsh/site-functions/_guardband"):
            self.assertIn("turntable", (self.prefix / "share" / name).read_text())

    def test_the_viewer_comes_with_its_desktop_entry(self):
        built = (BUILD / "guardband-viewer").exists()
        for name in ("bin/guardband-viewer", "share/applications/guardband.desktop"):
            self.assertEqual((self.prefix / name).exists(), built)

    def test_the_thumbnailer_writes_a_png_under_any_name(self):
        entry = configparser.ConfigParser(interpolation=None)
        entry.read(self.prefix / "share/thumbnailers/guardband.thumbnailer")
        fields = {"%i": DEMO, "%o": self.folder / "thumbnail.X1Y2"}
        words = entry["Thumbnailer Entry"]["Exec"].replace("%s", "96").split()
        run(self.prefix / "bin" / words[0], *(fields.get(word, word) for word in words[1:]))
        with Image.open(fields["%o"]) as thumbnail:
            self.assertEqual((thumbnail.format, thumbnail.size), ("PNG", (96, 96)))
            self.assertEqual(thumbnail.getchannel("A").getextrema(), (0, 255))

    def test_the_docs_commands_link_through_pkg_config(self):
        script = "".join(code_blocks(ROOT / "docs/library.md", "sh"))
        lines = [line for line in script.splitlines() if "pkg-config" in line]
        self.assertEqual({line.split()[0] for line in lines}, {"cc", "c++"})
        for name in ("main.c", "main.cpp"):
            shutil.copy(ROOT / "examples/file_to_png.c", self.folder / name)
        for line in lines:
            run("sh", "-c", line, cwd=self.folder, PKG_CONFIG_PATH=self.libraries / "pkgconfig")
            program = self.folder / "a.out"
            self.assertEqual("libguardband" in needed_libraries(program), "--static" not in line)
            self.assert_draws(program, MODEL, LD_LIBRARY_PATH=self.libraries)

    def test_c_and_cxx_link_through_find_package(self):
        for language in ("C", "CXX"):
            build = self.check_consumer(language, f"-DCMAKE_PREFIX_PATH={self.prefix}")
            self.assertIn("libguardband", needed_libraries(build / "with_guardband"))

    def test_the_examples_build_by_themselves(self):
        build = self.folder / "examples"
        run("cmake", "-S", ROOT / "examples", "-B", build, "-G", "Ninja",
            f"-DCMAKE_PREFIX_PATH={self.prefix}")
        run("cmake", "--build", build)
        self.assertEqual(needed_libraries(build / "clipper_alone"), {"libguardband-core", "libc"})
        self.assertIn("position", run(build / "clipper_alone"))


if __name__ == "__main__":
    unittest.main()
