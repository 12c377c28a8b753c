"""Draws 3D scenes into numpy arrays on the CPU, with no GPU, GL or display.

    import guardband as gb

    frame = gb.render(gb.load("chair.glb"), size=(640, 480), outputs=("color", "depth"))
    frame.color, frame.depth, frame.camera.K

Keywords are the options of the `guardband` command, with _ for -, and give the same bytes.
`gb.keywords()` lists them.
"""

from ._environment import Environment
from ._errors import LoadError, LoadWarning
from ._frame import Camera, Frame, Frames
from ._keywords import keywords
from ._material import Material, Texture
from ._mesh import Mesh
from ._native import version as __version__
from ._renderer import Renderer, render, render_many
from ._scene import Node, Scene, load

__all__ = [
    "Camera", "Environment", "Frame", "Frames", "LoadError", "LoadWarning", "Material", "Mesh", "Node", "Renderer",
    "Scene", "Texture", "__version__", "keywords", "load", "render", "render_many",
]
