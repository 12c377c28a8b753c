"""race_pyrender.py [MODEL]: colour and depth from Python, beside pyrender on OSMesa, in one process.

It needs guardband, pyrender and trimesh in one environment, and libosmesa6. Without a model it makes
a bumpy ball with the Stanford bunny's number of triangles. Both sides get the same mesh and cameras,
cull back faces, and light it their usual way. They take turns, and each figure is the median round.
The depths are compared too, so that neither wins by drawing something else.
"""
import os
import statistics
import sys
import time

os.environ.setdefault("PYOPENGL_PLATFORM", "osmesa")

import guardband as gb  # noqa: E402
import numpy as np  # noqa: E402
import pyrender  # noqa: E402
import trimesh  # noqa: E402

VIEWS, ROUNDS, FOV, NEAR, FAR = 24, 5, 45, 0.5, 5
OPENCV_TO_OPENGL = np.diag([1, -1, -1, 1])


def unit_mesh(path):
    if path:
        source = trimesh.load(path, force="mesh")
        vertices, faces = np.array(source.vertices), source.faces
    else:
        ball = trimesh.creation.uv_sphere(count=(134, 132))
        vertices, faces = ball.vertices * (1 + 0.1 * np.sin(9 * ball.vertices).prod(axis=1))[:, None], ball.faces
    vertices -= (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    return trimesh.Trimesh(vertices / np.ptp(vertices, axis=0).max(), faces)


def pyrender_side(mesh, poses, size):
    scene, renderer = pyrender.Scene(), pyrender.OffscreenRenderer(*size)
    scene.add(pyrender.Mesh.from_trimesh(mesh))
    camera = scene.add(pyrender.PerspectiveCamera(np.radians(FOV), NEAR, FAR))
    scene.add(pyrender.DirectionalLight(intensity=3), parent_node=camera)

    def draw():
        depths = []
        for pose in poses:
            scene.set_pose(camera, pose)
            depths.append(renderer.render(scene)[1])
        return depths

    return draw, renderer.delete


def race(mesh, size):
    scene = gb.Scene(gb.Mesh(mesh, smooth=True))
    poses = gb.render_many(scene, turntable=VIEWS, size=size, outputs=()).camera.camera_to_world @ OPENCV_TO_OPENGL
    same = {"size": size, "fov": FOV, "near": NEAR, "far": FAR, "pose_axes": "opengl", "cull": "back",
            "outputs": ("color", "depth")}
    theirs, release = pyrender_side(mesh, poses, size)
    sides = {
        "pyrender": theirs,
        "render": lambda: [gb.render(scene, pose=pose, **same).depth for pose in poses],
        "render, aa off": lambda: [gb.render(scene, pose=pose, aa="off", **same).depth for pose in poses],
        "render_many": lambda: gb.render_many(scene, [{"pose": pose} for pose in poses], **same).depth,
    }
    depths = {name: np.array(draw()) for name, draw in sides.items()}
    seconds = {name: [] for name in sides}
    for _ in range(ROUNDS):
        for name, draw in sides.items():
            start = time.perf_counter()
            draw()
            seconds[name].append(time.perf_counter() - start)
    release()
    for name in sides:
        median, covered = statistics.median(seconds[name]), (depths[name] > 0) | (depths["pyrender"] > 0)
        agreeing = np.mean(np.abs(depths[name] - depths["pyrender"])[covered] < 1e-3)
        print(f"{size[0]}x{size[1]}  {name:15} {1e3 * median / VIEWS:7.2f} ms a view  "
              f"{statistics.median(seconds['pyrender']) / median:5.1f} times as fast  "
              f"{100 * agreeing:6.2f}% of depths agree")


if __name__ == "__main__":
    model = unit_mesh(sys.argv[1] if sys.argv[1:] else None)
    print(f"{len(model.faces)} triangles, pyrender {pyrender.__version__}, {len(os.sched_getaffinity(0))} CPUs")
    for picture_size in ((640, 480), (128, 128)):
        race(model, picture_size)
