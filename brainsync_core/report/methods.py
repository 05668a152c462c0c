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


def paragraphs(findings: Sequence[Finding]) -> list[str]:
    """Each once, step by step, naming its findings unless it holds for all."""
    answered = {number: each for number, each in enumerate(findings, 1) if each.methods}
    users: dict[tuple[int, str], list[int]] = {}
    for number, each in answered.items():
        for step in enumerate(each.methods):
            users.setdefault(step, []).append(number)
    texts = ["The data are simulated."] * any(each.simulated for each in findings)
    for (_, text), own in sorted(users.items(), key=lambda item: item[0][0]):
        whose = f"Finding{'s' * (len(own) > 1)} {listing(own, most=len(own))}: "
        texts.append(whose * (len(own) < len(answered)) + text)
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
