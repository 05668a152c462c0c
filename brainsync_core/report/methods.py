"""A paper's methods section, from the paragraphs that each finding was pinned with."""

import platform
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

from brainsync_core import __version__
from brainsync_core.report.citations import references
from brainsync_core.report.contents import Report
from brainsync_core.report.finding import Finding
from brainsync_core.wording import listing


@cache
def installed() -> str:
    names = {"numpy": "NumPy", "scipy": "SciPy", "statsmodels": "statsmodels"}
    libraries = ", ".join(f"{name} {version(package)}" for package, name in names.items())
    return (
        f"BrainSync {__version__}, Python {platform.python_version()}, {libraries} and "
        f"MNE-Python {version('mne')} (Gramfort et al. 2013)"
    )


def _named(numbers: list[int]) -> str:
    noun = "Findings" if len(numbers) > 1 else "Finding"
    return f"{noun} {listing(numbers, most=len(numbers))}"


def paragraphs(findings: Sequence[Finding]) -> list[str]:
    """Each once, step by step, naming its findings unless it holds for all."""
    users: dict[tuple[int, str], list[int]] = {}
    for number, each in enumerate(findings, 1):
        for step in enumerate(each.methods):
            if step[1]:
                users.setdefault(step, []).append(number)
    texts = []
    simulated = [number for number, each in enumerate(findings, 1) if each.simulated]
    if len(simulated) == len(findings):
        texts.append("The data of every finding are simulated.")
    elif simulated:
        texts.append(f"{_named(simulated)}: the data are simulated.")
    for (_, text), own in sorted(users.items(), key=lambda item: item[0][0]):
        texts.append(text if len(own) == len(findings) else f"{_named(own)}: {text}")
    versions = listing(sorted({each.version for each in findings}))
    return [
        *texts,
        f"Results were computed by BrainSync {versions}, and exported with {installed()}.",
    ]


def as_text(report: Report) -> bytes:
    texts = paragraphs(report.findings)
    titles = "\n".join(
        f"Finding {number}: {each.title} {report.outdated.get(each.id, '')}".strip()
        for number, each in enumerate(report.findings, 1)
    )
    parts = [titles, "Methods", *texts, "References", *references(" ".join(texts))]
    return ("\n\n".join(parts) + "\n").encode()
