"""Draws a surface with OpenGL, in a process of its own: where there is no OpenGL, VTK crashes instead of raising."""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyvista
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.image import imread

from erosion_cfd.arrays import Array

WEAR = LinearSegmentedColormap.from_list("wear", ["#dfe4ea", "#f7dc7a", "#f29a3f", "#d8432b", "#6d0f24"], N=12)
"""In bands, from bare steel where nothing wears."""

_SECONDS = 120
_PIXELS = (1300, 760)


def render_surface(surface: pyvista.PolyData) -> Array | None:
    """The picture of a surface whose point array `share` runs from 0 to 1, seen from +z. None without OpenGL."""
    with tempfile.TemporaryDirectory() as folder:
        scene, picture = Path(folder, "scene.vtp"), Path(folder, "picture.png")
        surface.save(scene)
        command = [sys.executable, "-P", "-m", __name__, str(scene), str(picture)]
        try:
            subprocess.run(command, check=True, timeout=_SECONDS, stdout=subprocess.DEVNULL)
            pixels = imread(picture)[..., :3]
        except (subprocess.SubprocessError, OSError):
            return None
    drawn = pixels.min(axis=2) < 0.99
    if drawn.all() or not drawn.any():  # a broken driver gives a black or an empty window
        return None
    rows, columns = np.flatnonzero(drawn.any(axis=1)), np.flatnonzero(drawn.any(axis=0))
    return pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def _draw(scene: str, picture: str) -> None:
    with contextlib.suppress(ImportError):  # Windows has neither the module nor core files
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    surface = pyvista.read(scene)
    plotter = pyvista.Plotter(off_screen=True, window_size=list(_PIXELS), lighting="none")
    plotter.add_light(pyvista.Light(light_type="headlight"))
    plotter.background_color = pyvista.Color("white")
    plotter.add_mesh(
        surface,
        scalars="share",
        cmap=WEAR,
        clim=(0, 1),
        n_colors=WEAR.N,
        show_scalar_bar=False,
        smooth_shading=True,
        split_sharp_edges=True,
        feature_angle=50,
        ambient=0.42,
        diffuse=0.58,
    )
    width, height, _ = np.ptp(surface.points, axis=0)
    plotter.camera_position = "xy"
    plotter.camera.enable_parallel_projection()
    plotter.camera.parallel_scale = 0.52 * max(height, width * _PIXELS[1] / _PIXELS[0])
    plotter.screenshot(picture)


if __name__ == "__main__":
    _draw(*sys.argv[1:])
