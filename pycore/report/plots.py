"""What all plots share. Matplotlib loads with the first one, since a printed summary needs none."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#d9730d", "#2e8b57", "#8a8f98"


def as_label(name: str) -> str:
    """A user's name for a plot. Matplotlib reads $…$ as mathematics, and hides a leading _."""
    name = " ".join(name.split())
    name = name if len(name) <= 28 else f"{name[:13]}…{name[-14:]}"
    return " " * name.startswith("_") + name.replace("$", r"\$")


def panels(rows: int, columns: int = 1, height: float = 1.6) -> "tuple[Figure, list[Axes]]":
    """A single column of panels shares its x axis."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.6, 0.5 + height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, sharex=columns == 1, squeeze=False).ravel())
    for panel in axes:
        panel.grid(color="#e6e9ec")
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes
