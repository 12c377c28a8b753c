"""The binary interface is the one in interface.txt: functions, struct layouts and constants.

Lines may be added to that file, but a released one must never change, except for the size of a
struct that starts with `size`. `test_interface.py --update` writes it anew.
"""

import re
import sys
import tempfile
import unittest
from pathlib import Path

from common import BUILD, HERE, ROOT, needed_libraries, run

HEADERS = sorted(ROOT.glob("include/guardband/*.h"))
ABOVE_THE_CORE = {"load.h", "save.h"}


def declarations(headers):
    return re.sub(r"//.*", "", "".join(header.read_text() for header in headers))


def prototypes(headers):
    found = re.findall(r"^(?:GB_API|typedef(?=[^;{]*\())([^;]*);", declarations(headers), re.M)
    return sorted(" ".join(prototype.split()) for prototype in found)


def declared_functions(headers):
    return set(re.findall(r"^GB_API [^(]*?(\w+)\(", declarations(headers), re.M))


def field_names(body):
    body = re.sub(r"\(\*(\w+)\)\(.*?\)", r"\1", body)
    return re.findall(r"(\w+)(?:\[\w+\])*[,;]", body)


def layout_program():
    text = declarations(HEADERS)
    lines = []
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", text, re.S):
        lines.append(f'printf("struct {name}: %zu bytes\\n", sizeof({name}));')
        lines += [f'printf("  {field} at %zu, %zu bytes\\n", offsetof({name}, {field}),'
                  f" sizeof((({name} *)0)->{field}));" for field in field_names(body)]
    constants = re.findall(r"\b(GB_\w+) = ", text) + re.findall(r"#define (GB_(?:MAX|ID)_\w+)", text)
    lines += [f'printf("{name} = %lld\\n", (long long){name});' for name in constants]
    return "#include <guardband/guardband.h>\n#include <stdio.h>\nint main(void) {%s}" % "\n".join(lines)


def describe_interface():
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "layout.c").write_text(layout_program())
        run("cc", "-I", ROOT / "include", "layout.c", "-o", "layout", cwd=folder)
        return "\n".join(prototypes(HEADERS)) + "\n" + run(Path(folder) / "layout")


def defined_symbols(library, *options):
    listing = run("nm", "--defined-only", "--extern-only", *options, BUILD / library)
    return set(re.findall(r"^[0-9a-f]+ \w (\S+)$", listing, re.M))


class Interface(unittest.TestCase):
    maxDiff = None

    @unittest.skipIf(sys.maxsize < 2**32, "the list is for 64-bit pointers")
    def test_it_is_the_checked_in_one(self):
        self.assertEqual((HERE / "interface.txt").read_text(), describe_interface(),
                         "if that is meant, run tests/install/test_interface.py --update")

    def test_shared_libraries_export_what_the_headers_declare(self):
        core = [header for header in HEADERS if header.name not in ABOVE_THE_CORE]
        self.assertEqual(defined_symbols("libguardband.so", "-D"), declared_functions(HEADERS))
        self.assertEqual(defined_symbols("libguardband-core.so", "-D"), declared_functions(core))

    def test_static_libraries_define_only_prefixed_names(self):
        names = defined_symbols("libguardband.a")
        self.assertIn("gb_render", names)
        self.assertEqual({name for name in names if not name.startswith("gb_")}, set())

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
    if sys.argv[1:] == ["--update"]:
        (HERE / "interface.txt").write_text(describe_interface())
    else:
        unittest.main()
