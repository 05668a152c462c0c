"""The ROC curve."""

from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas


def curve(people: Arranged, mistaken: FloatArray, found: FloatArray, area: float) -> Figure:
    canvas, colour = Canvas(340, t=10, l=50, b=84), theme.colours(people)[0]
    panel, (a, b) = canvas.panel(), (theme.text(each.level) for each in people.samples)
    chance = {"color": theme.GREY, "dash": "dash", "width": 1.5}
    panel.add(x=[0, 1], y=[0, 1], mode="lines", line=chance, name="chance, area 0.5")
    panel.add(
        x=mistaken,
        y=found,
        mode="lines",
        line={"color": colour, "width": 3},
        fill="tozeroy",
        fillcolor=theme.faded(colour, 0.15),
        name=f"area {area:.2f}",
        hovertemplate="sensitivity %{y:.0%}, false alarms %{x:.0%}<extra></extra>",
    )
    panel.square((-0.02, 1.02), (-0.02, 1.02), tickformat=".0%", dtick=0.25, showgrid=True)
    panel.axis("x", f"{b} taken for {a}")
    panel.axis("y", f"{a} found")
    return canvas.figure()
