"""The scan as a grid: a row a measure, a cell a band or component."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.comparing import naming
from brainsync_core.comparing.scan import Scan
from brainsync_core.figures import slices, theme
from brainsync_core.figures.canvas import Canvas
from brainsync_core.wording import sentence, signed


def grid(scan: Scan) -> Figure:
    """A click on a cell reports its place in `scan.cells`."""
    comparisons = scan.comparisons
    y = [comparisons.index(cell.comparison) for cell in scan.cells]
    x = [y[:i].count(row) for i, row in enumerate(y)]
    effects = np.nan_to_num([cell.effect for cell in scan.cells])
    z = np.full((len(comparisons), max(x) + 1), np.nan)
    # The largest of many effects is large by chance too, so only what survives is coloured.
    firm = [cell.n_pooled > 0 for cell in scan.cells]
    z[y, x] = effects * firm

    first, canvas = comparisons[0], Canvas(52 * len(comparisons) + 70, t=4, b=60)
    colours, limits = theme.effect_scale(first, 1.25 * float(np.abs(effects).max()))
    title = f"{first.design.effect} at the clearest place, {slices.difference_title(first)}"
    panel = canvas.panel()
    panel.add(
        "heatmap",
        z=z,
        xgap=4,
        ygap=4,
        coloraxis=canvas.scale(colours, limits, title, (0.3, 0.7), 0),
    )
    words, hover = [], []
    for cell, is_firm in zip(scan.cells, firm, strict=True):
        size = f"{theme.text(cell.part or '')} {signed(cell.effect)}"
        share = f"{cell.n_surviving} of {cell.n_rows} survive"
        if is_firm:
            words.append(f"<b>{size}</b><br>{share}")
        elif cell.n_surviving:
            words.append(f"{size}<br>{cell.n_surviving} of {cell.n_rows}, not pooled")
        else:
            words.append(size)
        label = theme.text(sentence(cell.comparison.quantity.label_for(cell.part)))
        hover.append(
            f"<b>{label}</b><br>at {theme.text(naming.places(cell.comparison)[cell.clearest])}"
        )
    panel.add(
        x=x,
        y=y,
        mode="markers+text",
        text=words,
        textfont={"color": theme.INK, "size": 14},
        marker={"size": 48, "opacity": 0, "symbol": "square", "color": theme.PALE},
        customdata=[[index] for index in range(len(x))],
        hovertext=hover,
        hovertemplate="%{hovertext}<extra></extra>",
    )
    names = [sentence(each.quantity.measure.label) for each in comparisons]
    panel.axis("x", visible=False, range=[-0.5, max(x) + 0.5])
    panel.axis(
        "y", tickvals=list(range(len(names))), ticktext=names, range=[len(names) - 0.5, -0.5]
    )
    canvas.layout["hoverdistance"] = 60
    return canvas.figure()
