"""Text on its way into Streamlit, which reads nearly every string as Markdown."""

import re

import streamlit as st

from brainsync_core.cohort.cohort import Cohort

_MARKUP = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, :codes: and arrows after Markdown has removed the backslashes. An empty
# span in their midst stops that, and adds nothing to what is shown or copied.
_LATE_MARKUP = re.compile(r"(?=\\:\S|\\@)|(?<=www)(?=\\\.)|(?<=\\[-<>~])(?=\\[-=>])", re.IGNORECASE)


def literal(text: object) -> str:
    """Show a user's words exactly as they are."""
    return _LATE_MARKUP.sub(":small[]", _MARKUP.sub(lambda found: "\\" + found[0], str(text)))


_GLUE = re.compile(
    r"(?<=[=<≥≤]) | (?=[=<≥≤])|(?<=\d) (?=to [−\d]|of \d|and \d|s\b|Hz)"
    r"|(?<=\d to) |(?<=\d of) |(?<=\d and) (?=\d)|(?<=% CI) |(?<=%) (?=CI)"
)
_CONTROLS = {
    "signals.duration": "“Seconds from each recording” under Advanced",
    "signals.reference": "“Reference” under Advanced",
    "signals.channels": "“Electrodes” under Advanced",
    "signals.repair": "“Interpolate bad channels” under Advanced",
    "signals.reject": "“Leave out artefact seconds” under Advanced",
    "signals.strictness": "the strictness on Recordings",
    "recordings.positions": "a cap or positions file on Open a study",
    "events.window": "the window under Times",
    "events.baseline": "the baseline under Times",
    "events.trials": "“Trials from each recording” under Times",
    "events.peaks": "the peak's window under Times",
    "events.n_blocks": "“Blocks of trials” under Times",
    "events.frequency": "“Stimulus rate”",
    "events.conditions": "the marks under Events",
    "events.blocks": "long blocks under Events",
    "neural_mass.nodes": "“Fit to”",
    "granger.order": "“Order”",
    "transfer_entropy.delay": "“Delay”",
    "coupling.drivers": "the drivers under Bands",
    "coupling.target": "the target under Bands",
}
_GLOSSARY = {
    r"\bg =": "**g** is the difference in standard deviations: 0.2 is small and 0.8 large.",
    r"\br =": "**r** is a correlation, from −1 to 1: 0.1 is small and 0.5 large.",
    "η²": "**η²** is the share of the variation that the levels explain: 0.14 is large.",
    "CI": "The **95% CI** holds the effects that fit the data.",
    "FDR": "**FDR correction** allows for the many tests: about 5% of what survives is false.",
    "cluster|network-based": "A **cluster** of neighbours is significant only as a whole.",
    "Mann|Wilcoxon|Kruskal|Friedman|Spearman": "In a **rank test**, outliers matter little.",
    "overstated": "The clearest of many tests looks larger than it is.",
}


def unbroken(text: str) -> str:
    """Literal, with no line break inside a number's phrase."""
    return literal(_GLUE.sub("\u00a0", text))


def naming_controls(message: object) -> str:
    """A message for a page: the control to change, where the shell would be told a key."""
    text = str(message).replace("set events.reject = false", "turn off rejection under Times")
    text = re.sub(r"\b[a-z_]+\.[a-z_]+\b(?! = )", lambda key: _CONTROLS.get(key[0], key[0]), text)
    return literal(text)


def explained(text: str) -> str | None:
    """For a tooltip: the technical words in a line of numbers."""
    return "\n\n".join(words for term, words in _GLOSSARY.items() if re.search(term, text)) or None


def about_nodes(cohort: Cohort, text: str) -> None:
    """A caption that speaks of electrodes on the scalp, and of regions on the cortex."""
    st.caption(cohort.worded(text))
