"""Writers of STL, PLY, 3MF and glTF, made from the formats' descriptions alone."""
import base64
import io
import json
import struct
import zipfile

import numpy as np

# ---- STL


def binary_stl(points, faces, header=b"", count=None, words=0, normal=0):
    facets = np.zeros(len(faces), [("normal", "<3f4"), ("corners", "<f4", (3, 3)), ("word", "<u2")])
    facets["corners"] = np.asarray(points)[np.asarray(faces)]
    facets["normal"], facets["word"] = normal, words
    return header.ljust(80) + struct.pack("<I", len(faces) if count is None else count) + facets.tobytes()


def text_stl(points, faces, name="part"):
    lines = [f"solid {name}"]
    for face in faces:
        corners = ["   vertex " + " ".join(f"{x:.16e}" for x in points[i]) for i in face]
        lines += [" facet normal 0 0 0", "  outer loop", *corners, "  endloop", " endfacet"]
    return "\n".join([*lines, f"endsolid {name}", ""])


# ---- PLY

PLY_TYPES = dict(zip("char uchar short ushort int uint float double".split(), "bBhHiIfd"))
PLY_TYPES.update(zip("int8 uint8 int16 uint16 int32 uint32 float32 float64".split(), "bBhHiIfd"))
PLY_FORMATS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}


def ply(encoding, *elements, comments=(), line_end="\n"):
    """An element is a name and a dict from a property, such as "list uchar int x", to its column."""
    header, body = ["ply", f"format {encoding} 1.0", *(f"comment {text}" for text in comments)], []
    for name, columns in elements:
        rows = list(zip(*columns.values()))
        header += [f"element {name} {len(rows)}", *(f"property {key}" for key in columns)]
        for row in rows:
            cells = []
            for key, value in zip(columns, row):
                words = key.split()
                cells += [(words[1], len(value)), *((words[2], x) for x in value)] if words[0] == "list" else [(words[0], value)]
            codes = "".join(PLY_TYPES[kind] for kind, _ in cells)
            values = [float(x) if code in "fd" else int(x) for code, (_, x) in zip(codes, cells)]
            order = PLY_FORMATS[encoding]
            body.append(struct.pack(order + codes, *values) if order else (" ".join(map(repr, values)) + line_end).encode())
    return line_end.join([*header, "end_header", ""]).encode() + b"".join(body)


def columns(kind, names, rows):
    return {f"{kind} {name}": column for name, column in zip(names.split(), zip(*rows))}


def ply_mesh(encoding, points, faces, real="float", indices="list uchar int vertex_indices", **options):
    return ply(encoding, ("vertex", columns(real, "x y z", points)), ("face", {indices: faces}), **options)


# ---- 3MF

NAMESPACE = "http://schemas.microsoft.com/3dmanufacturing"


def mesh_xml(points, faces, extras=None):
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>\n'.format(*map(float, point)) for point in points)
    triangles = "".join('<triangle v1="{}" v2="{}" v3="{}" {}/>\n'.format(*face, extra)
                        for face, extra in zip(faces, extras or [""] * len(faces)))
    return f"<mesh>\n<vertices>\n{vertices}</vertices>\n<triangles>\n{triangles}</triangles>\n</mesh>"


def model_xml(resources, build='<item objectid="1"/>'):
    return (f'<?xml version="1.0"?>\n<model xmlns="{NAMESPACE}/core/2015/02" xmlns:m="{NAMESPACE}/material/2015/02" '
            f'xmlns:p="{NAMESPACE}/production/2015/06">\n<resources>{resources}</resources>\n<build>{build}</build>\n</model>\n')


class Unseekable(io.BytesIO):
    """Makes zipfile write each entry's sizes after it, as programs that stream do."""

    def seek(self, *_):
        raise OSError


def package(model, parts=None, root="3D/3dmodel.model", method=zipfile.ZIP_DEFLATED, streamed=False):
    relationships = f'<Relationships><Relationship Target="/{root}" Type="{NAMESPACE}/2013/01/3dmodel"/></Relationships>'
    out = Unseekable() if streamed else io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in {"_rels/.rels": relationships, **(parts or {}), root: model}.items():
            entry = zipfile.ZipInfo(name)
            entry.compress_type = method
            with archive.open(entry, "w") as file:
                file.write(data.encode() if isinstance(data, str) else data)
    return out.getvalue()


# ---- glTF


def gltf(points, faces, binary):
    positions, indices = np.asarray(points, "<f4"), np.asarray(faces, "<u4")
    data = positions.tobytes() + indices.tobytes()
    uri = {} if binary else {"uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}
    text = json.dumps({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "buffers": [{"byteLength": len(data), **uri}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": len(positions), "type": "VEC3",
                       "min": positions.min(0).tolist(), "max": positions.max(0).tolist()},
                      {"bufferView": 0, "byteOffset": positions.nbytes, "componentType": 5125,
                       "count": indices.size, "type": "SCALAR"}]}).encode()
    if not binary:
        return text
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
