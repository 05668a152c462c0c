"""Figures on a page, and clicks on them. Each is drawn from the result that a pin will keep."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st
from plotly.graph_objects import Figure

from brainsync_core.answer.compared import Compared
from brainsync_core.answer.described import Described
from brainsync_core.answer.result import Result
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming
from pages.shell import address
from pages.shell.words import literal

_CONFIG = {"displayModeBar": False}
Clicked = Callable[[int], object]
"""It is given the number that the clicked mark carries."""
Dragged = Callable[[float, float], object]
"""It is given the ends of a drag along the x axis."""


@dataclass(frozen=True)
class Drawn:
    result: Result
    drawing: str
    label: str
    figure: Figure
    parameter: str
    """The address's parameter that holds the row which it looks at."""


def begin() -> None:
    st.session_state["drawn"] = {}


def drawn() -> dict[str, Drawn]:
    """The page's figures so far, which can be pinned or saved."""
    return st.session_state["drawn"]


def plot(
    figure: Figure,
    key: str,
    alt: str,
    on_click: Clicked | None = None,
    on_drag: Dragged | None = None,
) -> None:
    """By itself, for a figure that is not to be pinned."""
    if on_drag:

        def dragged() -> None:
            for box in st.session_state[key].selection.box:
                on_drag(*sorted(box["x"]))

        how = {"on_select": dragged, "selection_mode": "box"}
        st.plotly_chart(figure, key=key, config=_CONFIG, alt=alt, **how)  # type: ignore[call-overload]
        return
    if on_click is None:
        st.plotly_chart(figure, key=key, config=_CONFIG, alt=alt)
        return

    def clicked() -> None:
        points = st.session_state[key].selection.points
        if numbers := [point["customdata"][0] for point in points if "customdata" in point]:
            on_click(int(numbers[-1]))

    st.plotly_chart(
        figure, key=key, config=_CONFIG, alt=alt, on_select=clicked, selection_mode="points"
    )


def show(
    result: Result,
    drawing: str,
    key: str | None = None,
    *,
    on_click: Clicked | None = None,
    on_drag: Dragged | None = None,
    parameter: str = "",
) -> None:
    """With a `parameter`, a click on an electrode or link puts its row there."""
    own = result.drawings[drawing]
    figure, key = own.make(), key or drawing
    if parameter and isinstance(result, Compared):
        on_click = selecting(result, parameter)
    drawn()[key] = Drawn(result, drawing, own.label, figure, parameter)
    plot(figure, key, own.label, on_click, on_drag)


def selecting(result: Compared, parameter: str = "at") -> Clicked:
    return lambda row: address.change({parameter: naming.address_of(result.comparison, row)})


def describe(
    figure: Figure,
    key: str,
    title: str,
    about: Compared | Cohort | None,
    caption: str = "",
    *,
    of_levels: bool = True,
    method: str = "",
    on_click: Clicked | None = None,
    on_drag: Dragged | None = None,
) -> None:
    """A figure that tests no difference, with its caption. See `Described`."""
    basis = about.comparison if isinstance(about, Compared) else about
    result = Described(title, figure, caption, basis, of_levels=of_levels, method=method)
    show(result, "picture", key, on_click=on_click, on_drag=on_drag)
    if caption:
        st.caption(literal(caption))
