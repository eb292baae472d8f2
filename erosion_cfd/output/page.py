"""Self-contained HTML pages: one style, everything escaped, pictures inside."""

import base64
import io
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

import erosion_cfd
from erosion_cfd.output import units, wording
from erosion_cfd.output.levels import counted, level_of
from erosion_cfd.problems import Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PACKAGE = Path(__file__).parent.parent


def _when_shown(word: Callable[[str], str]) -> Callable[[Any, str], str]:
    """Jinja would apply a plain filter to a constant once, in the units of the first page."""
    return jinja2.pass_context(lambda _, text: word(text))


def _counted(notices: Iterable[Notice]) -> str:
    return counted(notice.code for notice in notices)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_PACKAGE / "output/templates", _PACKAGE / "fleet/templates"]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    worded: tuple[str, ...] = ("number", "years", "exact_years", "percent", "estimate", "measure", "over_target")
    worded += ("thickness", "position", "retirement")
    environment.filters.update({name: getattr(wording, name) for name in worded}, level=level_of, counted=_counted)
    environment.filters.update(unit=_when_shown(units.name), in_units=_when_shown(units.in_message))
    return environment


def render(template: str, **values: Any) -> str:
    return (
        _environment()
        .get_template(template)
        .render(values, version=erosion_cfd.__version__, today=date.today().isoformat())
    )


def embed_png(data: bytes) -> str:
    """A picture as the address that holds it."""
    return "data:image/png;base64," + base64.b64encode(data).decode()


def embed(figure: "Figure") -> str:
    """A plot as the address that holds it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    buffer = io.BytesIO()
    figure.set_dpi(130)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # `savefig` would draw it twice
    Image.frombytes("RGB", size, pixels, "raw", "RGBX").save(buffer, "png", compress_level=4)
    return embed_png(buffer.getvalue())
