"""A changed setting in plain words."""

from typing import Any

from brainsync_core.study.studyfile import parse_override
from brainsync_core.wording import sentence

_NAMES = {
    "signals.channels": "electrodes",
    "signals.repair": "interpolate bad channels",
    "signals.strictness": "cleaning's strictness",
    "signals.reject": "leave out artefact seconds",
    "signals.ica": "remove eye and heart (ICA)",
    "signals.duration": "seconds from each recording",
    "signals.start": "window starts at",
    "signals.anchored": "bands follow each person's alpha",
    "events.peaks": "peaks (s)",
    "events.n_blocks": "blocks of trials",
    "signals.half": "half of the window",
    "signals.inverse": "sources from",
    "signals.passband": "passband (Hz)",
    "signals.notch": "mains filter",
    "bands": "bands (Hz)",
    "regions": "my regions",
    "power.method": "power from",
    "coupling.drivers": "driving bands (Hz)",
    "coupling.target": "driven band (Hz)",
    "transfer_entropy.delay": "transfer entropy delay (s)",
    "granger.kernel": "Granger kernel",
    "neural_mass.nodes": "fitted to",
    "events.conditions": "events",
    "events.window": "trial window (s)",
    "events.baseline": "baseline (s)",
    "events.step": "time step (s)",
    "events.reject": "leave out trials with artefacts",
    "events.frequency": "stimulus rate (Hz)",
}
CHANNELS = {"common": "all in common", "10-20": "the classic 19"}


def _value(value: Any) -> str:
    match value:
        case bool():
            return "on" if value else "off"
        case float():
            return f"{value:g}"
        case dict():
            return "; ".join(f"{name} {_value(each)}" for name, each in value.items()) or "none"
        case [int() | float() as low, int() | float() as high]:
            return f"{_value(low)} to {_value(high)}"
        case list():
            return ", ".join(map(_value, value))
    return str(value)


def described(override: str) -> str:
    key, value = parse_override(override)
    name = _NAMES.get(key) or key.removeprefix("signals.").replace(".", " ").replace("_", " ")
    words = _value(value)
    return f"{sentence(name)}: {CHANNELS.get(words, words) if key == 'signals.channels' else words}"
