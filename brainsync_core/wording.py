"""Numbers and lists as they are written in a sentence."""

import math
from collections.abc import Iterable

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], *, most: int = 6, last: str = "and") -> str:
    """'a, b and c', or 'a, b and 7 more' past `most` items."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return "".join(names) if len(names) < 2 else f"{', '.join(names[:-1])} {last} {names[-1]}"


def figure(value: float) -> str:
    """Three significant digits, with a real minus sign and no exponent in the everyday range."""
    if not math.isfinite(value):
        return "undefined"
    rounded = float(f"{value:.3g}") + 0.0
    if rounded and not 1e-6 <= abs(rounded) < 1e9:
        digits, power = f"{rounded:.2e}".split("e")
        text = f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}"
    elif abs(rounded) >= 1000:
        text = f"{value:,.0f}"
    else:
        text = f"{rounded:.9f}".rstrip("0").removesuffix(".")
    return text.replace("-", "−")


def duration(length: float) -> str:
    if length < 100:
        return f"{max(round(length), 1)} s"
    return f"{round(length / 60)} min" if length < 6000 else f"{length / 3600:.1f} h"


def signed(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−") if math.isfinite(value) else "undefined"


def p_value(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.3g}" if 0.045 < p < 0.055 else f"p = {p:.2g}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def seconds(value: float) -> str:
    return f"{round(value, 3) + 0.0:g} s".replace("-", "−")


def seconds_between(start: float, stop: float) -> str:
    return f"{seconds(start).removesuffix(' s')} to {seconds(stop)}"
