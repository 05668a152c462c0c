"""Finished figures laid side by side as one, with panel letters and shared scales."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

from brainsync_core.figures.enlarge import with_text_of

TEXT = 13
"""Pixels, of all its text."""
_NUMBERED = re.compile(r"(xaxis|yaxis|coloraxis|scene|polar)(\d*)")
_REFERENCE = re.compile(r"(x|y|coloraxis|scene|polar)(\d*)( domain)?")
_LETTER, _LETTER_WIDTH, _LINE, _ROOM_FOR_LABELS = 16, 7, 19, 200


@dataclass(frozen=True)
class _Box:
    """A panel's plotting area, in shares of the whole, from the lower left."""

    x: float
    y: float
    width: float
    height: float

    def at(self, axis: str, share: float) -> float:
        return self.x + share * self.width if axis == "x" else self.y + share * self.height

    def span(self, axis: str, ends: Sequence[float]) -> list[float]:
        return [self.at(axis, end) for end in ends]


class _Panel:
    def __init__(self, figure: Mapping[str, Any], width: float) -> None:
        self.height = figure["layout"].get("height", 400)
        axes = [own for name, own in figure["layout"].items() if name.startswith("xaxis")]
        abreast = len({tuple(each.get("domain", ())) for each in axes}) or 1
        is_crowded = width / abreast < _ROOM_FOR_LABELS
        drawn = with_text_of(
            figure, TEXT, 0.7 if is_crowded else 1, is_crowded=is_crowded
        ).to_dict()
        self.traces, self.layout = drawn["data"], drawn["layout"]
        self.margin = {"l": 4, "r": 4, "t": 32, "b": 4} | figure["layout"].get("margin", {})
        self.margin["t"] += _LETTER
        if (first := self.layout.get("yaxis", {})).get("visible", True) and first:
            ticks = [len(re.sub("<.*?>", "", str(each))) for each in first.get("ticktext", ())]
            self.margin["l"] = max(self.margin["l"], 64, _LETTER_WIDTH * max(ticks, default=0) + 12)
        elif "sliders" not in self.layout:  # heads are round, and need no more than their width
            self.height = min(self.height, width / abreast + self.margin["t"] + self.margin["b"])
        names = [each["name"] for each in self.traces if each.get("showlegend") and "name" in each]
        self.is_stacked = sum(_LETTER_WIDTH * len(name) + 45 for name in names) > width
        self.margin["b"] += (more := _LINE * (len(names) - 1) * self.is_stacked + 8)
        self.height += more + _LETTER


def combined(figures: Sequence[Mapping[str, Any]], columns: int, width: int) -> dict[str, Any]:
    columns = min(columns, len(figures))
    cell, panels = width / columns, [_Panel(each, width / columns) for each in figures]
    rows = [
        max(each.height for each in panels[at : at + columns])
        for at in range(0, len(panels), columns)
    ]
    height, taken = round(sum(rows)), Counter[str]()
    whole: dict[str, Any] = {"data": [], "layout": {"annotations": [], "shapes": []}}
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        left, top, margin = column * cell, height - sum(rows[:row]), panel.margin
        bottom = top - panel.height
        box = _Box(
            (left + margin["l"]) / width,
            (bottom + margin["b"]) / height,
            (cell - margin["l"] - margin["r"] - 6) / width,
            (panel.height - margin["t"] - margin["b"]) / height,
        )
        legend = f"legend{number + 1 if number else ''}"
        _place(whole, panel, box, taken, legend)
        whole["layout"][legend] = panel.layout.get("legend", {}) | {
            "x": (left + cell / 2) / width,
            "xanchor": "center",
            "y": max(bottom, 0) / height,
            "yanchor": "bottom",
            "yref": "paper",
            "orientation": "v" if panel.is_stacked else "h",
        }
        if len(panels) > 1:
            corner = {"x": left / width, "y": top / height, "xanchor": "left", "yanchor": "top"}
            letter = {"text": f"<b>{ascii_uppercase[number]}</b>", "font": {"size": _LETTER + 2}}
            whole["layout"]["annotations"].append(
                letter | corner | {"xref": "paper", "yref": "paper", "showarrow": False}
            )
    _share_scales(whole)
    whole["layout"] |= {
        "height": height,
        "margin": dict.fromkeys("lrtb", 0) | {"autoexpand": False},
    }
    whole["layout"] |= {"font": {"size": TEXT}, "template": {"layout": {}}, "showlegend": True}
    whole["layout"]["plot_bgcolor"] = "white"
    return whole


def _place(
    whole: dict[str, Any], panel: _Panel, box: _Box, taken: Counter[str], legend: str
) -> None:
    """Its axes and scales are numbered on from those that are `taken`."""
    before = taken.copy()

    def renamed(reference: Any) -> Any:
        if not isinstance(reference, str) or not (found := _REFERENCE.fullmatch(reference)):
            return reference
        number = before[found[1]] + int(found[2] or 1)
        taken[found[1]] = max(taken[found[1]], number)
        return f"{found[1]}{number if number > 1 else ''}{found[3] or ''}"

    def referring(part: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        return {key: renamed(value) if key in keys else value for key, value in part.items()}

    for name, part in panel.layout.items():
        if not (found := _NUMBERED.fullmatch(name)):
            continue
        kind, own = found[1], referring(part, "anchor", "scaleanchor", "matches")
        if kind in ("xaxis", "yaxis"):
            own |= {"domain": box.span(kind[0], own.get("domain", (0, 1))), "automargin": False}
            whole["layout"][kind + renamed(kind[0] + found[2])[1:]] = own
            continue
        if kind == "coloraxis":
            bar = own["colorbar"]
            along = box.width if bar.get("orientation") == "h" else box.height
            own["colorbar"] = (
                bar | {k: box.at(k, bar[k]) for k in "xy"} | {"len": bar["len"] * along}
            )
        else:
            own["domain"] = {k: box.span(k, own.get("domain", {}).get(k, (0, 1))) for k in "xy"}
        whole["layout"][renamed(name)] = own
    for trace in panel.traces:
        own = referring(trace, "xaxis", "yaxis", "coloraxis", "scene", "subplot") | {
            "legend": legend
        }
        if "marker" in own:
            own["marker"] = referring(own["marker"], "coloraxis")
        whole["data"].append(own)
    for key in ("annotations", "shapes"):
        for part in panel.layout.get(key, ()):
            own = referring(part, "xref", "yref") | ({"legend": legend} if key == "shapes" else {})
            for name in own.keys() & {"x", "x0", "x1", "y", "y0", "y1"}:
                if own.get(f"{name[0]}ref") == "paper":
                    own[name] = box.at(name[0], own[name])
            whole["layout"][key].append(own)


def _share_scales(whole: dict[str, Any]) -> None:
    """Like colour bars get one range. Lines and fills have their colours fixed, and keep theirs."""
    layout, alike = whole["layout"], dict[str, list[dict[str, Any]]]()
    fixed = {
        each.get("marker", {}).get("coloraxis")
        for each in whole["data"]
        if each.get("x") in ([None], (None,))
    }
    firsts: dict[str, str] = {}
    for name, own in layout.items():
        if name.startswith("coloraxis") and name not in fixed:
            alike.setdefault(str((own["colorscale"], own["colorbar"]["title"]["text"])), []).append(
                own
            )
        elif (
            name.startswith("yaxis")
            and (title := own.get("title", {}).get("text"))
            and "range" not in own
        ):
            first = firsts.setdefault(str((title, own.get("type"))), name)
            if first != name and "(" in title:
                own.setdefault("matches", first.replace("axis", ""))
    for scales in alike.values():
        low, high = min(each["cmin"] for each in scales), max(each["cmax"] for each in scales)
        for each in scales:
            each |= {"cmin": low, "cmax": high}
