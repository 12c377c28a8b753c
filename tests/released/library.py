"""The library's interface as a list of facts, and the rules by which a later list may differ.

A fact is one line: a function, a symbol, a struct, a field, a constant or a default. The compiler
gives the layouts and the constants, and the shared library itself gives the defaults.
"""

import ctypes
import re
import struct
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

LIBRARIES = ("libguardband.so.1", "libguardband-core.so.1")

STRUCT = re.compile(r"struct (\w+): (\d+) bytes")
FIELD = re.compile(r"field (\w+)\.(\w+) at (\d+), (\d+) bytes: (.*)")

# How Python's struct module reads each type. Any other is a pointer, an enum or a struct.
CODES = {"bool": "B", "char": "B", "int8_t": "b", "uint8_t": "B", "int16_t": "h", "uint16_t": "H", "int32_t": "i",
         "uint32_t": "I", "int64_t": "q", "uint64_t": "Q", "size_t": "N", "float": "f", "double": "d"}


class Field(NamedTuple):
    name: str
    offset: int
    size: int
    type: str


class Struct(NamedTuple):
    size: int
    fields: list[Field]

    def can_grow(self):
        return self.fields[0].name == "size"


# ---- Reading the headers


def without_names(parameters):
    """A parameter's name may change: no caller sees it."""
    return re.sub(r"(?<=[ *])\w+(?=(\[\w*\])*(,|$))", "", parameters).replace(" ,", ",").strip()


def functions(text):
    for start, head, parameters in re.findall(r"^(GB_API|typedef) ([^;{(]*)\(([^;]*)\);", text, re.M):
        kind = "function" if start == "GB_API" else "callback"
        yield f"{kind} {' '.join(head.split())}({without_names(' '.join(parameters.split()))})"


def declared_fields(body):
    """Yields names and types. What it cannot read is an error, so that no field goes unseen."""
    for declaration in filter(None, (" ".join(part.split()) for part in body.split(";"))):
        if function := re.fullmatch(r"([\w *]+)\(\*(\w+)\)\((.*)\)", declaration):
            yield function[2], f"{function[1]}(*)({without_names(function[3])})"
            continue
        base, declarators = re.fullmatch(r"((?:const )?\w*) ?(.*)", declaration).groups()
        for declarator in declarators.split(","):
            parts = re.fullmatch(r" ?((?:\*(?:const )?)*)(\w+)((?:\[[^]]+\])*)", declarator)
            if not parts:
                raise ValueError(f"a public struct takes only plain fields, not '{declaration}'")
            yield parts[2], f"{base} {parts[1]}".strip() + ("[]" if parts[3] else "")


def constants(text):
    enums = " ".join(re.findall(r"\benum \w* ?\{(.*?\})", text, re.S))
    macros = re.findall(r"^#define (?!GB_VERSION_)(GB_\w+) +[-(\d]", text, re.M)
    return list(dict.fromkeys(re.findall(r"\bGB_\w+", enums) + macros))


def ask_the_compiler(headers, text):
    lines = []
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\} \1;", text, re.S):
        lines.append(f'printf("struct {name}: %zu bytes\\n", sizeof({name}));')
        lines += [f'printf("field {name}.{field} at %zu, %zu bytes: {kind}\\n", '
                  f"offsetof({name}, {field}), sizeof((({name} *)0)->{field}));"
                  for field, kind in declared_fields(body)]
    lines += [f'printf("constant {name} = %.17g\\n", (double){name});' for name in constants(text)]
    program = ['#include "guardband.h"', "#include <stdio.h>", "int main(void) {", *lines, "}"]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-I", headers, "-x", "c", "-", "-o", f"{folder}/layout"],
                       input="\n".join(program), text=True, check=True)
        return subprocess.check_output([f"{folder}/layout"], text=True).splitlines()


def facts_of_headers(folder):
    headers = sorted(Path(folder).glob("*.h"))
    text = re.sub(r"//[^\n]*|/\*.*?\*/", "", "".join(path.read_text() for path in headers), flags=re.S)
    return [*(f"header {path.name}" for path in headers), *functions(text), *ask_the_compiler(folder, text)]


def structs_in(facts):
    structs = {}
    for fact in facts:
        if found := STRUCT.fullmatch(fact):
            structs[found[1]] = Struct(int(found[2]), [])
        elif found := FIELD.fullmatch(fact):
            structs[found[1]].fields.append(Field(found[2], int(found[3]), int(found[4]), found[5]))
    return structs


# ---- Asking the libraries


def exports(build):
    for library in LIBRARIES:
        listing = subprocess.check_output(["nm", "-D", "--defined-only", build / library], text=True)
        yield from sorted(f"export {library} {line.split()[-1]}" for line in listing.splitlines())


def values(path, kind, data, structs):
    """Yields a fact for each plain field within `data`, which holds one `kind` or an array of it."""
    element = kind.removesuffix("[]")
    if element not in structs:
        code = "P" if "*" in element else CODES.get(element, "i")
        yield f"default {path} = " + " ".join(repr(value) for (value,) in struct.iter_unpack(code, data))
        return
    size, fields = structs[element]
    for start in range(0, len(data), size):
        index = "" if kind == element else f"[{start // size}]"
        for field in fields:
            if field.name != "size":
                yield from values(f"{path}{index}.{field.name}", field.type,
                                  data[start + field.offset:][:field.size], structs)


def defaults(build, structs):
    library = ctypes.CDLL(str(build / LIBRARIES[0]))
    for name, (size, _) in structs.items():
        if fill := getattr(library, f"{name}_defaults", None):
            filled = ctypes.create_string_buffer(b"\xa5" * size, size)
            fill(filled, ctypes.c_size_t(size))
            yield from values(name, name, filled.raw, structs)


def facts_of(headers, build):
    facts = facts_of_headers(headers)
    return [*facts, *exports(build), *defaults(build, structs_in(facts))]


# ---- The rules


def breaks_in_struct(name, old, new):
    added = [field for field in new.fields if field.name not in {known.name for known in old.fields}]
    if not old.can_grow():
        if added or new.size != old.size:
            yield f"{name} has no size field, so it is frozen"
        return
    # An older program's `size` covers its padding, where it may have left anything.
    for field in added:
        if field.offset < old.size:
            yield f"{name}.{field.name} starts at {field.offset}, within the released {old.size} bytes"


def breaks(released, today):
    """Every way in which today's facts would fail a program that relies on the released ones."""
    present, old, new = set(today), structs_in(released), structs_in(today)
    found = [f"gone or changed: {fact}" for fact in released if fact not in present and not STRUCT.match(fact)]
    for name in old.keys() & new.keys():
        found += breaks_in_struct(name, old[name], new[name])
    return found
