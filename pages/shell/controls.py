"""Controls whose value lives in the address."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.study.studyfile import parse_override, toml_value
from pages.shell import address
from pages.shell.words import literal

ALL = "all"


def mirror(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    changed: Callable[[Any], None],
    **options: Any,
) -> None:
    """Show `value` in a widget, and pass the user's next one to `changed`."""
    key = f"control-{key}"
    st.session_state[key] = value
    widget(label, key=key, on_change=lambda: changed(st.session_state[key]), **options)


def choice(
    label: str,
    name: str,
    options: Sequence[str] | Mapping[str, str],
    default: str | None = None,
    *,
    menu: bool | int = False,
    clears: Iterable[str] = (),
    **style: Any,
) -> str:
    """One of `options` (values, or values with their labels), as buttons in a row or a menu.

    A number for `menu` is its width in a row of controls, where it has no label.
    """
    labels = dict(options) if isinstance(options, Mapping) else {each: each for each in options}
    here = address.current()
    value = next(each for each in (here.one(name), default, *labels) if each in labels)
    here.use(name, [str(value)])
    menu = menu or (200 if len(labels) > 7 else False)
    if menu:
        widget: Callable[..., Any] = st.selectbox
        style = {"format_func": labels.get, "width": "stretch" if menu is True else menu, **style}
    else:
        widget = st.segmented_control
        style = {"format_func": lambda each: literal(labels[each]), "required": True, **style}
    if menu is not True:
        style = {"label_visibility": "collapsed", **style}
    mirror(
        widget,
        label,
        name,
        value,
        lambda new: address.change({name: [new]}, clears),
        options=list(labels),
        **style,
    )
    return str(value)


def optional(label: str, name: str, options: Sequence[str], **style: Any) -> str | None:
    """One of `options` or none, as a menu that is not shown if it would be empty."""
    here = address.current()
    value = here.one(name) if here.one(name) in options else None
    here.use(name, [value] if value else [])
    if options:

        def picked(new: str | None) -> None:
            address.change({name: [new] if new else []})

        style = {"options": options, "index": None, "placeholder": "nothing", **style}
        mirror(st.selectbox, label, name, value, picked, **style)
    return value


def several(
    label: str,
    name: str,
    options: Sequence[str],
    default: Sequence[str] = (),
    least: int = 0,
    **style: Any,
) -> tuple[str, ...]:
    """Some of `options`, in the order picked. A pick of fewer than `least` is not taken."""
    here = address.current()
    values = [each for each in dict.fromkeys(here.all(name)) if each in options]
    values = values if len(values) >= max(least, 1) else list(default)
    here.use(name, values)

    def picked(new: list[str]) -> None:
        address.change({name: new if len(new) >= least else values})

    mirror(
        st.multiselect,
        label,
        name,
        values,
        picked,
        options=options,
        select_all=False,
        wrap=True,
        **style,
    )
    return tuple(values)


def part(cohort: Cohort, measure: str, menu: int = 0) -> dict[str, str | None]:
    """The band or component, as arguments of a question."""
    entry = cohort.measure(measure)
    if entry.split is None:
        return {}
    address.current().used["component" if entry.split == "band" else "band"] = []
    names = list(entry.parts(cohort.settings))
    default = "alpha" if entry.split == "band" else next(iter(cohort.settings.coupling.drivers))
    labels = {ALL: f"all {entry.split}s" if entry.split == "band" or not menu else "all"} | {
        name: name for name in names
    }
    ordered = {name: labels[name] for name in [*names, ALL]}
    chosen = choice(
        entry.split.capitalize(), entry.split, ordered, default, menu=menu, clears=["direction"]
    )
    return {entry.split: chosen if chosen in names else None}


def recording(comparison: Comparison, label: str = "Recording") -> tuple[int, int]:
    """One of the compared recordings, as its place in `cohort.included` and its level's."""
    files, names = {}, {}
    for level, sample in enumerate(comparison.samples):
        for index in (index for own in sample.recordings for index in own):
            each = comparison.cohort.included[index]
            files[each.label] = index, level
            names[each.label] = f"{each.recording.subject} ({sample.level})"
    return files[choice(label, "recording", names, menu=True, width=260)]


def switch(label: str, name: str, off: str, on: str, **style: Any) -> str:
    here = address.current()
    value = on if here.one(name) == on else off
    here.use(name, [value])
    mirror(
        st.toggle,
        label,
        name,
        value == on,
        lambda new: address.change({name: [on if new else off]}),
        **style,
    )
    return value


def number(
    widget: Callable[..., Any],
    label: str,
    name: str,
    default: float,
    low: float,
    high: float,
    **style: Any,
) -> float:
    here = address.current()
    try:
        value = float(here.one(name) or default)
    except ValueError:
        value = default
    value = value if low <= value <= high else default
    value = type(default)(value)
    here.used[name] = [f"{value:g}"]
    if name in here.given and here.given[name] not in ([f"{value:g}"], [str(value)]):
        here.mend(f"{name} = {here.given[name][-1]}")
    mirror(
        widget,
        label,
        name,
        value,
        lambda new: address.change({name: [f"{new:g}"]}),
        min_value=low,
        max_value=high,
        **style,
    )
    return value


def override(values: Mapping[str, Any]) -> None:
    """Change study settings for this view only; None goes back to the study file's own."""
    kept = [each for each in address.current().all("set") if parse_override(each)[0] not in values]
    added = [f"{key}={toml_value(value)}" for key, value in values.items() if value is not None]
    address.change({"set": [*kept, *added]})


def setting(widget: Callable[..., Any], label: str, key: str, value: Any, **options: Any) -> None:
    mirror(widget, label, key, value, lambda new: override({key: new}), **options)
