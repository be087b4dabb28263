"""Times Panda3D for the `peers` benchmark: OpenGL, frustum culling, and fixed-function light at each vertex.

usage: panda.py SCENE.glb WIDTH HEIGHT

Each line of input is a JSON request, with `cameras` to draw in a row and perhaps a file to save the last `picture`
in. Each line of output lists the milliseconds that those frames took. The first names the device instead.
"""

import json
import math
import sys
import time
from typing import TypedDict

import gltf  # type: ignore[import-untyped]
from direct.showbase.ShowBase import ShowBase
from panda3d.core import AmbientLight, DirectionalLight, Filename, LPoint3, LVector3, NodePath, load_prc_file_data


class Camera(TypedDict):
    eye: list[float]
    forward: list[float]
    up: list[float]
    fov_y: float


def z_up(vector: list[float]) -> LVector3:
    return LVector3(vector[0], -vector[2], vector[1])


def accept_cameras_with_no_far_plane() -> None:
    """glTF allows them, and the loader fails on them. The file's cameras are not used here anyway."""
    converter = gltf._converter.Converter
    load = converter.load_camera

    def load_with_far_plane(self: object, number: int, camera: dict[str, dict[str, float]]) -> None:
        camera.get("perspective", {}).setdefault("zfar", 1e9)
        load(self, number, camera)

    converter.load_camera = load_with_far_plane


class Peer:
    def __init__(self, scene: str, width: int, height: int) -> None:
        # Off screen as zlab is, so that neither pays for presenting. A frame ends when the device has finished it.
        options = [f"win-size {width} {height}", "window-type offscreen", "gl-finish true", "sync-video false"]
        load_prc_file_data("", "\n".join([*options, "audio-library-name null", "notify-level error"]))
        self.base = ShowBase()
        self.aspect = width / height
        root = self.base.render

        model = NodePath(gltf.load_model(Filename.from_os_specific(scene)))
        model.reparent_to(root)
        low, high = model.get_tight_bounds() or (LPoint3(-1), LPoint3(1))
        radius = (high - low).length() / 2
        self.base.camLens.set_near_far(radius / 4000, radius * 8)

        sun, sky = DirectionalLight("sun"), AmbientLight("sky")
        sun.set_direction(-z_up([0.45, 0.72, 0.53]))
        sky.set_color((0.36, 0.4, 0.46, 1))
        for light in (sun, sky):
            root.set_light(root.attach_new_node(light))

    def frame_ms(self, camera: Camera) -> float:
        fov_x = 2 * math.atan(self.aspect * math.tan(camera["fov_y"] / 2))
        self.base.camLens.set_fov(math.degrees(fov_x), math.degrees(camera["fov_y"]))
        eye = LPoint3(z_up(camera["eye"]))
        self.base.cam.set_pos(eye)
        self.base.cam.look_at(eye + z_up(camera["forward"]), z_up(camera["up"]))
        began = time.perf_counter()
        self.base.graphicsEngine.render_frame()
        return 1000 * (time.perf_counter() - began)


def main() -> None:
    scene, width, height = sys.argv[1:]
    # The libraries print to standard output too.
    answers, sys.stdout = sys.stdout, sys.stderr
    accept_cameras_with_no_far_plane()
    peer = Peer(scene, int(width), int(height))
    window = peer.base.win
    assert window is not None
    print(json.dumps(window.get_gsg().get_driver_renderer()), file=answers, flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        times = [peer.frame_ms(camera) for camera in request["cameras"]]
        if request["picture"]:
            window.save_screenshot(Filename.from_os_specific(request["picture"]))
        print(json.dumps(times), file=answers, flush=True)


if __name__ == "__main__":
    main()
