"""The whole study in one zip, which is itself a study."""

import json
import re
import shutil
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import pandas as pd

from brainsync_core import places
from brainsync_core.cohort.cohort import is_of_trials, prepare
from brainsync_core.comparing import overview, viewed
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.report import derivative, findings, freezing, hypotheses, methods, packing
from brainsync_core.report.codes import Codes
from brainsync_core.report.finding import Finding, as_of_now, has_changed
from brainsync_core.study import bundles, corrected, identity, studyfile, value_tables
from brainsync_core.study.model import Study
from brainsync_core.wording import count

_SHEET = "participants.csv"
_SHARED_KEYS = ("simulated", "columns", "regions")


def write(study: Study, file: IO[bytes], *, with_recordings: bool, coded: bool) -> list[str]:
    """Returns what the user should know about what it holds."""
    if study.frozen or (
        study.settings.signals.space == "cortex" and (coded or not with_recordings)
    ):
        raise BrainSyncError(
            "This study is a bundle already. Pass on its zip."
            if study.frozen
            else "A bundle's values are of the scalp. Add --set signals.space=scalp."
        )
    identity.shelf().mkdir(parents=True, exist_ok=True)
    # Among the uploads, where a shared dashboard may open it to ask its findings again.
    with tempfile.TemporaryDirectory(prefix="upload-", dir=identity.shelf()) as scratch:
        (folder := Path(scratch, "bundle")).mkdir()
        notes = _Bundle(study, folder, Codes(study) if coded else None).fill(with_recordings)
        files = {
            p.relative_to(folder).as_posix(): p for p in sorted(folder.rglob("*")) if p.is_file()
        }
        checksums = {name: bundles.checksum(path) for name, path in files.items()}
        manifest = bundles.Manifest(versions=methods.installed(), coded=coded, checksums=checksums)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(bundles.MANIFEST, manifest.model_dump_json(indent=1))
            for name, path in files.items():
                archive.write(path, name)
    return notes


class _Bundle:
    def __init__(self, study: Study, folder: Path, codes: Codes | None) -> None:
        self.study, self.folder, self.codes = study, folder, codes
        self.pinned = findings.load(study.source)
        self.current = [each for each in self.pinned if self._is_current(each)]
        self.people = study.participants
        if codes:
            self.people = codes.table(self.people).rename(index=codes.subjects)
        known = {str(study.folder), *(str(each.path.parent) for each in study.recordings)}
        known |= {str(places.home()), str(Path.home()), study.source}
        known |= {other for each in self.pinned for other in each.question.get("other", ())}
        paths = sorted((p for p in known if len(Path(p).parts) > 1), key=len, reverse=True)
        self._paths = re.compile("|".join(rf"{re.escape(each)}[/\\]?" for each in paths) or "$^")

    def _is_current(self, finding: Finding) -> bool:
        with suppress(BrainSyncError):
            return not (self.study.overrides or has_changed(finding, self.study.source))
        return False

    def _safe(self, text: str) -> str:
        text = self._paths.sub("", text)
        return self.codes.text(text) if self.codes else text

    def _without_paths(self, node: Any) -> Any:
        if isinstance(node, dict):
            return {key: self._without_paths(value) for key, value in node.items()}
        if isinstance(node, list):
            return list(map(self._without_paths, node))
        return self._paths.sub("", node) if isinstance(node, str) else node

    def _json(self, name: str, content: bytes | str) -> None:
        (self.folder / name).write_text(
            json.dumps(self._without_paths(json.loads(content))), "utf-8"
        )

    def fill(self, with_recordings: bool) -> list[str]:
        study = self.study
        written = studyfile.with_overrides(study.written, study.overrides)
        self.people.to_csv(self.folder / _SHEET)
        if study.values:
            table = self._table()
        else:
            table = self._values()
            if with_recordings and self.codes:
                table = self._cleaned(self.codes)
            elif with_recordings:
                table = packing.with_recordings(study, written, self.folder)
        table |= {key: written[key] for key in _SHARED_KEYS if key in written}
        table |= {"name": "Coded study" if self.codes else study.name, "participants": _SHEET}
        studyfile.write(self.folder / studyfile.NAME, table)
        self._json("looks.json", viewed.file_for(study.source).read_if_possible().model_dump_json())
        saved = hypotheses.file_for(study.source).read().model_copy(deep=True)
        for each in saved.hypotheses:
            each.question, each.statement = self._asked(each.question), self._safe(each.statement)
        self._json("hypotheses.json", saved.model_dump_json())
        if self.codes:
            return self._asked_again()
        made = [each.model_dump(mode="json") for each, holds in corrected.listed(study) if holds]
        self._json("corrections.json", json.dumps({"format": 1, "corrections": made}))
        self._json("findings.json", findings.encode(self.pinned))
        return []

    def _table(self) -> dict[str, Any]:
        path = self.study.recordings[0].path
        if not self.codes:
            shutil.copyfile(path, self.folder / f"table{path.suffix}")
            return {"values": f"table{path.suffix}"}
        frame = value_tables.as_frame(path)[0]
        own = frame[[name for name in frame if name in self.people]]
        coded = pd.DataFrame({"subject": frame["subject"].map(self.codes.subjects)})
        rest = frame.drop(columns=["subject", *own])
        coded.join(rest).join(self.people[list(own)], "subject").to_csv(
            self.folder / "table.csv", index=False
        )
        return {"values": "table.csv"}

    def _values(self) -> dict[str, Any]:
        (own := (self.folder / bundles.INDEX).parent).mkdir()
        asked = [each.asked for each in self.pinned] + [
            each.asked for each in hypotheses.load(self.study.source)
        ]
        wanted = [measure for measure, _ in overview.CARDS.values()] + [
            q.measure for q in asked if q
        ]
        held: dict[str, Any] = {"current": [each.id for each in self.current]}
        of_trials = [name for name in wanted if is_of_trials(self.study, name)]
        for key, trials in (("windows", False), ("trials", True)):
            cohort = None
            with suppress(BrainSyncError):
                cohort = prepare(self.study, trials=trials)
            if cohort and cohort.included:
                names, arrays = freezing.arrays(cohort, of_trials if trials else wanted, own)
                cohort = self.codes.cohort(cohort, self.people) if self.codes else cohort
                held[key] = freezing.described(cohort, names, arrays, self._safe) if names else None
        if not (frozen := bundles.Frozen(**held)).parts:
            prepare(self.study).require_anyone()
            raise BrainSyncError("No measure could be computed, so there is nothing to bundle.")
        (self.folder / bundles.INDEX).write_text(frozen.model_dump_json(), "utf-8")
        return {"values": bundles.INDEX}

    def _cleaned(self, codes: Codes) -> dict[str, Any]:
        cohort, own = codes.cohort(prepare(self.study), self.people), self.folder / "recordings"
        derivative.write(cohort, own)
        for marks in own.rglob("*_events.tsv"):
            rows = pd.read_csv(marks, sep="\t", dtype=str, keep_default_na=False)
            rows.assign(trial_type=rows["trial_type"].map(codes.text)).to_csv(
                marks, sep="\t", index=False
            )
        table = studyfile.read(own / studyfile.NAME)[0]
        (own / studyfile.NAME).unlink()
        return table | {"recordings": table["recordings"] | {"root": own.name}}

    def _asked(self, parameters: dict[str, list[str]]) -> dict[str, list[str]]:
        if not self.codes:
            return parameters
        kept = {
            key: values for key, values in parameters.items() if key not in ("recording", "other")
        }
        kept["set"] = [each for each in kept.get("set", []) if not each.startswith("recording")]
        return kept | {"where": self.codes.clauses(parameters.get("where", []))}

    def _asked_again(self) -> list[str]:
        """A pinned figure names people in many places, so each is drawn anew from the codes."""
        kept: list[Finding] = []
        for each in (each for each in self.current if each.is_test):
            asked = {"question": self._asked(each.question), "address": self._asked(each.address)}
            try:
                again = as_of_now(each.model_copy(update=asked), str(self.folder))
            except TemporaryError:
                raise
            except BrainSyncError:
                continue
            own = {"title": self._safe(each.title), "note": self._safe(each.note)}
            kept.append(again.model_copy(update=own | {"id": each.id, "pinned": each.pinned}))
        self._json("findings.json", findings.encode(kept))
        return _left_out(len(self.pinned) - len(kept))


def _left_out(n: int) -> list[str]:
    words = f"Left out: {count(n, 'finding')} that could not be drawn again with codes."
    return [words] * bool(n)
