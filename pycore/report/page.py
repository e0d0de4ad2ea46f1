"""A page of scenes. It leads with their findings in plain words, then shows the evidence."""

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from pycore.files.atomic import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: #fff;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin-top: 2.5rem; border-bottom: 1px solid #d5d9de; }
.note, figcaption { color: #59636e; font-size: 0.9rem; }
figure { margin: 1.5rem 0; } img { max-width: 100%; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 1rem 0; }
th, td { padding: 0.2rem 0.8rem; text-align: right; border-bottom: 1px solid #e6e9ec; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
td { white-space: nowrap; }
.tables { display: flex; flex-wrap: wrap; align-items: start; gap: 0 3rem; overflow-x: auto; }
h1, h2, li, .finding { overflow-wrap: anywhere; }
.finding { margin: 0.6rem 0; padding: 0.5rem 0.9rem; border-left: 4px solid #1f6fb2;
           background: #f4f7fa; }
.finding.alarming { border-color: #d9730d; background: #fdf4e8; }
.finding p { margin: 0.15rem 0; } .finding a { color: inherit; text-decoration: none; }
.finding a:hover strong { text-decoration: underline; } .finding strong { font-size: 1.1rem; }
.finding span { display: block; color: #59636e; font-size: 0.8rem; }
summary { cursor: pointer; color: #1f6fb2; }
/* A shadow at its edge shows that a table goes on. */
.tables { background: linear-gradient(#fff, #fff) right / 1rem 100% no-repeat local,
                      linear-gradient(to left, #0004, #0000) right / 0.8rem 100% no-repeat; }
@media (max-width: 40rem) {
  table { font-size: 0.8rem; } th, td { padding: 0.2rem 0.4rem; }
  figure { overflow-x: auto; } img { max-width: none; width: 40rem; }
  figcaption { position: sticky; left: 0; }
  figcaption::after { content: " Scroll sideways for the rest of the plot."; }
}
"""


@dataclass(frozen=True)
class Scene:
    """A table's first row is its heading. A figure comes with its caption.

    `headline` is the findings in a few words, and `details` are tables that start folded away.
    """

    title: str
    findings: Sequence[str]
    figures: Sequence[tuple["Figure", str]] = ()
    tables: Sequence[Sequence[Sequence[str]]] = ()
    messages: Sequence[str] = field(default_factory=list)
    messages_title: str = "What the controller said"
    headline: str = ""
    alarming: bool = False
    details: Sequence[Sequence[Sequence[str]]] = ()


def write_page(path: Path, title: str, note: str, scenes: Sequence[Scene]) -> None:
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style>",
        f'<h1>{escape(title)}</h1><p class="note">{escape(note)}</p>',
        *(_lead(scene, number) for number, scene in enumerate(scenes) if scene.findings),
    ]
    for number, scene in enumerate(scenes):
        parts.append(f'<h2 id="part-{number}">{escape(scene.title)}</h2>')
        parts.append(_tables(scene.tables))
        parts += [_figure(figure, caption) for figure, caption in scene.figures]
        if scene.details:
            tables = _tables(scene.details)
            parts.append(
                f"<details><summary>The figures behind the plots</summary>{tables}</details>"
            )
        if scene.messages:
            parts += [f"<h3>{escape(scene.messages_title)}</h3>", _list(scene.messages)]
    write_atomically(path, "\n".join([*parts, "</html>\n"]).encode(errors="replace"))


def _lead(scene: Scene, number: int) -> str:
    """The findings, with a link to their evidence."""
    headline = f"<strong>{escape(scene.headline)}</strong>" if scene.headline else ""
    return (
        f'<div class="finding{" alarming" * scene.alarming}"><a href="#part-{number}">'
        f"<span>{escape(scene.title)} ↓</span>{headline}</a>"
        + "".join(f"<p>{escape(finding)}</p>" for finding in scene.findings)
        + "</div>"
    )


def _list(items: Sequence[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def _tables(tables: Sequence[Sequence[Sequence[str]]]) -> str:
    """Side by side where they fit. One with only a heading is left out."""
    return f'<div class="tables">{"".join(_table(rows) for rows in tables if rows[1:])}</div>'


def _table(rows: Sequence[Sequence[str]]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return f"<table>{row(rows[0], 'th')}{''.join(row(cells, 'td') for cells in rows[1:])}</table>"


def _figure(figure: "Figure", caption: str) -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        # The tables have a name whole, even if the plots' font lacks its letters.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format="png", dpi=130)
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    text = escape(caption)
    return f'<figure><img src="{source}" alt="{text}"><figcaption>{text}</figcaption></figure>'
