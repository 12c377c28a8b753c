"""Writes glTF files for the tests, from the specification and with nothing of the reader's."""
import base64
import json
import struct

import numpy as np

COMPONENTS = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
SHAPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


def data_uri(data):
    return "data:application/octet-stream;base64," + base64.b64encode(data).decode()


class Model:
    def __init__(self):
        self.json, self.bytes = {"asset": {"version": "2.0"}}, b""

    def add(self, kind, **members):
        self.json.setdefault(kind, []).append(members)
        return len(self.json[kind]) - 1

    def view(self, data, **members):
        self.bytes += bytes(-len(self.bytes) % 4)
        index = self.add("bufferViews", buffer=0, byteOffset=len(self.bytes), byteLength=len(data), **members)
        self.bytes += data
        return index

    def accessor(self, values, kind="f4", padding=0, **members):
        """With padding, each element comes after that many bytes of something else."""
        rows = np.asarray(values).astype("<" + kind).reshape(len(values), -1)
        data = b"".join(b"\xff" * padding + row.tobytes() for row in rows) if padding else rows.tobytes()
        view = self.view(data, **({"byteStride": padding + rows[0].nbytes} if padding else {}))
        return self.add("accessors", bufferView=view, byteOffset=padding, componentType=COMPONENTS[kind],
                        count=len(rows), type=SHAPES[rows.shape[1]], **members)

    def sparse(self, accessor, places, values, kind="u2"):
        self.json["accessors"][accessor]["sparse"] = {
            "count": len(places), "values": {"bufferView": self.view(np.array(values, "<f4").tobytes())},
            "indices": {"bufferView": self.view(np.array(places, "<" + kind).tobytes()),
                        "componentType": COMPONENTS[kind]}}
        return accessor

    def zeros(self, count, shape="VEC3"):
        return self.add("accessors", componentType=COMPONENTS["f4"], count=count, type=shape)

    def primitive(self, positions, faces=None, kind="u2", attributes=(), **members):
        """Arrays become accessors of floats, and a number is an accessor already."""
        attributes = {name: value if isinstance(value, int) else self.accessor(value)
                      for name, value in {"POSITION": positions, **dict(attributes)}.items()}
        if faces is not None:
            members["indices"] = self.accessor(np.ravel(faces), kind)
        return {"attributes": attributes, **members}

    def mesh(self, *arguments, **members):
        return self.add("meshes", primitives=[self.primitive(*arguments, **members)])

    def node(self, **members):
        return self.add("nodes", **members)

    def texture(self, image, **sampler):
        return self.add("textures", source=self.add("images", bufferView=self.view(image), mimeType="image/png"),
                        sampler=self.add("samplers", **sampler))

    def animate(self, node, path, times, values, curve="LINEAR", name=""):
        """Adds a channel to the animation of that name."""
        if name not in [animation["name"] for animation in self.json.get("animations", [])]:
            self.add("animations", name=name, channels=[], samplers=[])
        animation = next(animation for animation in self.json["animations"] if animation["name"] == name)
        animation["channels"].append({"sampler": len(animation["samplers"]), "target": {"node": node, "path": path}})
        output = values if isinstance(values, int) else self.accessor(np.ravel(values) if path == "weights" else values)
        animation["samplers"].append({"input": self.accessor(times), "output": output, "interpolation": curve})

    def text(self, uri=None, **layout):
        buffer = {"byteLength": len(self.bytes), "uri": uri or data_uri(self.bytes)}
        return json.dumps({**self.json, "buffers": [buffer, *self.json.get("buffers", [])]}, **layout)

    def glb(self):
        buffers = [{"byteLength": len(self.bytes)}, *self.json.get("buffers", [])]
        text = json.dumps({**self.json, "buffers": buffers}, separators=(",", ":")).encode()
        chunks = [(b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", self.bytes + bytes(-len(self.bytes) % 4))]
        body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


def simple(*arguments, **members):
    """One mesh on one node of one scene."""
    model = Model()
    model.add("scenes", nodes=[model.node(mesh=model.mesh(*arguments, **members))])
    return model
