"""A paper's methods section, from the paragraphs that each finding was pinned with."""

import platform
import re
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

from brainsync_core import __version__
from brainsync_core.report import citations
from brainsync_core.report.citations import FREESURFER, references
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


def named(numbers: list[int]) -> str:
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
        texts.append(f"{named(simulated)}: the data are simulated.")
    for (_, text), own in sorted(users.items(), key=lambda item: item[0][0]):
        texts.append(text if len(own) == len(findings) else f"{named(own)}: {text}")
    texts += [FREESURFER] * any(each.is_on_cortex for each in findings)
    versions = listing(sorted({each.version for each in findings}))
    return [
        *texts,
        f"Results were computed by BrainSync {versions}, and exported with {installed()}.",
    ]


def table_as_text(report: Report) -> list[str]:
    if report.people is None:
        return []
    return ["Table 1", report.people.rows.to_string(index=False), " ".join(report.people.notes)]


def merged(findings: Sequence[Finding], step: int) -> list[str]:
    """One step of the methods with each sentence said once, and for which findings if not all."""
    users: dict[str, list[int]] = {}
    for number, each in enumerate(findings, 1):
        text = each.methods[step] if step < len(each.methods) else ""
        for said in dict.fromkeys(filter(None, re.split(r"(?<!\bal\.)(?<=\.) (?=[A-Z])", text))):
            users.setdefault(said, []).append(number)
    everyone, groups = (
        {n for own in users.values() for n in own},
        dict[tuple[int, ...], list[str]](),
    )
    for said, own in users.items():
        groups.setdefault(tuple(own), []).append(said)
    return [
        (f"{named(list(own))}: " if set(own) != everyone else "") + " ".join(said)
        for own, said in sorted(groups.items(), key=lambda item: step != 1 and -len(item[0]))
    ]


def as_bibtex(report: Report) -> bytes:
    return citations.bibtex(" ".join(paragraphs(report.findings))).encode()


def as_text(report: Report) -> bytes:
    texts = paragraphs(report.findings)
    titles = "\n".join(
        f"Finding {number}: {each.title} {report.outdated.get(each.id, '')}".strip()
        for number, each in enumerate(report.findings, 1)
    )
    parts = [
        titles,
        *table_as_text(report),
        "Methods",
        *texts,
        "References",
        *references(" ".join(texts)),
    ]
    return ("\n\n".join(parts) + "\n").encode()
