"""The libraries export what the headers declare and need what the docs say, and each header stands
alone. That nothing released has changed is for tests/released.
"""

import re
import unittest

from common import BUILD, ROOT, needed_libraries, run

HEADERS = sorted(ROOT.glob("include/guardband/*.h"))
ABOVE_THE_CORE = {"load.h", "save.h"}


def declared_functions(headers):
    return set(re.findall(r"^GB_API [^(]*?(\w+)\(", "".join(header.read_text() for header in headers), re.M))


def defined_symbols(library, *options):
    listing = run("nm", "--defined-only", "--extern-only", *options, BUILD / library)
    # Weak ones, of the kinds V and W, are C++'s inline code, whose copies cannot clash.
    return set(re.findall(r"^[0-9a-f]+ [^VW] (\S+)$", listing, re.M))


class Interface(unittest.TestCase):
    maxDiff = None

    def test_shared_libraries_export_what_the_headers_declare(self):
        core = [header for header in HEADERS if header.name not in ABOVE_THE_CORE]
        self.assertEqual(defined_symbols("libguardband.so", "-D"), declared_functions(HEADERS))
        self.assertEqual(defined_symbols("libguardband-core.so", "-D"), declared_functions(core))

    def test_static_libraries_define_only_prefixed_names(self):
        names = defined_symbols("libguardband.a")
        self.assertIn("gb_render", names)
        self.assertEqual({name for name in names if not name.startswith("gb_")}, set())

    def test_no_back_end_fuses_a_product_with_a_sum(self):
        """That rounds differently, also in the back ends that this CPU cannot run against the hashes."""
        code = run("objdump", "-d", "--no-show-raw-insn", BUILD / "libguardband-core.so")
        self.assertRegex(code, r"\t(mulss|fmul)\s")
        self.assertEqual(set(re.findall(r"\t(v?fn?m(?:add|sub|la|ls)\w*)\s", code)), set())

    def test_the_core_needs_only_the_c_library(self):
        self.assertLessEqual(needed_libraries(BUILD / "libguardband-core.so"),
                             {"libc", "libm", "libpthread", "ld-linux-x86-64", "ld-linux-aarch64"})
        self.assertNotIn("undefined", run("ldd", "-r", BUILD / "libguardband-core.so"))

    def test_no_transcendental_function_of_libm_is_called(self):
        imports = run("nm", "-D", "--undefined-only", BUILD / "libguardband.so")
        self.assertEqual(re.findall(r" (?:a?(?:sin|cos|tan)\w{0,3}|(?:exp|log)\w{0,2}|pow|cbrt|hypot)f?@",
                                    imports), [])

    def test_the_command_links_no_window_system(self):
        self.assertNotRegex(run("ldd", BUILD / "guardband"), r"libSDL|libE?GL|libX11")

    def test_each_header_stands_alone_as_c_and_as_cxx(self):
        strict = ["-fsyntax-only", "-pedantic-errors", "-Wall", "-Wextra", "-Werror"]
        run("cc", "-std=c11", *strict, "-x", "c", *HEADERS)
        run("c++", "-std=c++11", *strict, "-x", "c++", *HEADERS)


if __name__ == "__main__":
    unittest.main()
