"""A page that needs no other file and no network."""

from html import escape
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

Figure = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#555555",
)


def write_page(path: Path, template: str, **context: object) -> None:
    from plotly.offline import get_plotlyjs

    environment = Environment(
        loader=PackageLoader("bench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template).render(plotly_js=get_plotlyjs(), **context)
    path.write_text(page, encoding="utf-8", errors="replace")


def figure(traces: list[dict[str, Any]], *, height: int, **layout: object) -> Figure:
    common = {
        "font": {"family": "system-ui, sans-serif", "size": 13},
        "margin": {"l": 60, "r": 10, "t": 30, "b": 45},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    }
    return {"data": traces, "layout": {**common, "height": height, **layout}}


def axis(title: str = "", **options: object) -> dict[str, object]:
    return {"title": {"text": label(title)}, "automargin": True, "zeroline": False, **options}


def label(text: str) -> str:
    """Plotly reads tags in its labels."""
    return escape(text, quote=False)
