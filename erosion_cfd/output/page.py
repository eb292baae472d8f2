"""Self-contained HTML pages: one style, everything escaped, pictures inside."""

import base64
import io
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from erosion_cfd.output import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PACKAGE = Path(__file__).parent.parent


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_PACKAGE / "output/templates", _PACKAGE / "fleet/templates"]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=wording.number, years=wording.years, percent=wording.percent)
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def embed_png(data: bytes) -> str:
    """A picture as the address that holds it."""
    return "data:image/png;base64," + base64.b64encode(data).decode()


def embed(figure: "Figure") -> str:
    """A plot as the address that holds it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    buffer = io.BytesIO()
    figure.set_dpi(130)
    FigureCanvasAgg(figure).print_png(buffer, metadata={"Software": None})  # `savefig` would draw it twice
    return embed_png(buffer.getvalue())
