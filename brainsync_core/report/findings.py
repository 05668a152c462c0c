"""A study's findings on disk. Every change applies to what is stored now, under a lock."""

from collections.abc import Sequence
from typing import Any

from brainsync_core.checks.caution import waiting_for
from brainsync_core.errors import BrainSyncError
from brainsync_core.report.finding import Finding, cautions_of, has_changed, result_today
from brainsync_core.study import library, stored
from brainsync_core.work import jobs

MAX_IMPORT_BYTES = 200_000_000


class _Findings(stored.Versioned):
    format: int = 2
    findings: list[Finding] = []

    def distinct(self) -> list[Finding]:
        return list({each.id: each for each in self.findings}.values())


def file_for(source: str) -> stored.File[_Findings]:
    return stored.File(library.folder_for(source) / "findings.json", _Findings)


def encode(findings: Sequence[Finding]) -> bytes:
    return _Findings(findings=list(findings)).model_dump_json().encode()


def decode(content: bytes, name: str) -> list[Finding]:
    try:
        return stored.decode(content, name, _Findings).distinct()
    except stored.Damaged as error:
        raise BrainSyncError(
            f"{error} Or it is not a findings file: export it again from the Findings page."
        ) from error


def load(source: str, *, deleted: bool = False) -> list[Finding]:
    """The study's findings in their order, or else the deleted ones."""
    return [each for each in file_for(source).read().distinct() if each.deleted == deleted]


def add(source: str, finding: Finding, after: str | None = None) -> None:
    with file_for(source).changing() as held:
        ids = [each.id for each in held.findings]
        held.findings.insert(ids.index(after) + 1 if after in ids else len(ids), finding)


def update(source: str, which: str, **fields: Any) -> None:
    with file_for(source).changing() as held:
        for index, each in enumerate(held.findings):
            if each.id == which:
                held.findings[index] = each.model_copy(update=fields)


def finished(source: str, finding: Finding) -> Finding:
    """A finding that was pinned before its checks had ended, with what they found."""
    if not finding.unfinished or has_changed(finding, source):
        return finding
    result = result_today(finding, source)
    while tasks := waiting_for(found := result.cautions):
        jobs.complete(tasks)
    update(source, finding.id, **cautions_of(found))
    return finding.model_copy(update=cautions_of(found))


def move(source: str, which: str, step: int) -> None:
    with file_for(source).changing() as held:
        found = held.findings
        shown = [index for index, each in enumerate(found) if not each.deleted]
        for at, index in enumerate(shown):
            if found[index].id == which and 0 <= at + step < len(shown):
                found[index], found[shown[at + step]] = found[shown[at + step]], found[index]
                break


def merge(source: str, content: bytes, name: str) -> int:
    """Import a file, and return how many findings were new. None already here is altered."""
    if len(content) > MAX_IMPORT_BYTES:
        raise BrainSyncError(
            f"{name} is over {MAX_IMPORT_BYTES // 10**6} MB. Export fewer findings."
        )
    incoming = decode(content, name)
    with file_for(source).changing() as held:
        known = {each.id for each in held.findings}
        new = [each for each in incoming if each.id not in known]
        held.findings += new
    return len(new)
