"""Builds that look for faults have assertions. The others never print, exit or abort."""

import os
import re
import unittest

from common import BUILD, run

CONFIGURATION = os.environ.get("GUARDBAND_CONFIGURATION", "Release").lower()
CHECKED = CONFIGURATION in ("debug", "sanitized", "fuzz", "coverage")
SHIPPED = CONFIGURATION in ("release", "relwithdebinfo", "minsizerel", "none", "")

# Standard output is not among them: it is where the path "-" leads. fwrite and the like are not
# either, so stderr itself stands for printing through them.
PRINTS_OR_ENDS = re.compile(r"_*(assert\w*|abort|raise|(quick_)?[eE]xit|v?printf(_chk)?|puts|putchar|perror"
                            r"|stderr|v?(err|warn)x?|error|syslog)")


def imports(archive):
    return set(re.findall(r" U (\w+)", run("nm", "--undefined-only", BUILD / "src" / archive)))


class Assertions(unittest.TestCase):
    @unittest.skipUnless(CHECKED, "this build has none")
    def test_they_are_on(self):
        self.assertIn("__assert_fail", imports("libguardband_core.a") | imports("libguardband_io.a"))

    @unittest.skipUnless(SHIPPED, "this build is not for shipping")
    def test_the_library_imports_nothing_that_prints_or_ends_the_process(self):
        names = imports("libguardband_core.a") | imports("libguardband_io.a")
        self.assertIn("malloc", names)
        self.assertEqual(list(filter(PRINTS_OR_ENDS.fullmatch, names)), [])


if __name__ == "__main__":
    unittest.main()
