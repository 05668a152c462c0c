"""Give a study that was moved or renamed its corrections and findings again."""

import json
from contextlib import suppress
from pathlib import Path

from brainsync_core import places
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import identity, library, stored, studyfile
from brainsync_core.study.library import Saved
from brainsync_core.study.model import Study
from brainsync_core.wording import count, listing

_LISTS = ("corrections", "findings", "looks")
"""Each is a file that holds a list of that name."""


def astray() -> list[tuple[Saved, identity.Identity]]:
    """The studies that hold some work, and whose recordings are not where they were."""
    with_work = filter(library.holds_work, identity.folders())
    gone = [each for each in with_work if identity.is_missing(identity.origin_of(each))]
    visible = [each for each in library.everything() if each.folder in gone] if gone else []
    return [(each, identity.file_in(each.folder).read_if_possible()) for each in visible]


def earlier_self(study: Study) -> Saved | None:
    """A study that has gone from its place, and had these recordings."""
    here, own = identity.origin_for(study.source), library.folder_for(study.source)
    for saved, known in astray():
        if saved.folder == own or here in known.not_at:
            continue
        if then := set(known.fingerprints):
            now = set(library.fingerprints(study, {each.partition("-")[0] for each in then}))
        else:  # version 0.1 kept only their names
            then, now = _files_named_in(saved.folder), {each.file for each in study.recordings}
        if 2 * len(then & now) > len(then):
            return saved
    return None


def _files_named_in(folder: Path) -> set[str]:
    with suppress(BrainSyncError, KeyError, TypeError):
        return {each["file"] for each in studyfile.read(folder / studyfile.NAME)[0]["recording"]}
    return set()


def offer(saved: Saved) -> str:
    counts = {"correction": saved.n_stored("corrections"), "pin": saved.n_stored("findings")}
    work = listing(count(n, noun) for noun, n in counts.items() if n) or "settings"
    return (
        f"These are the recordings of “{saved.name}”, which is no longer at {saved.origin}. What "
        f"was saved for it ({work}) does not apply here until you reconnect it in the dashboard."
    )


def decline(saved: Saved, source: str) -> None:
    with identity.file_in(saved.folder).changing() as held:
        held.not_at.append(identity.origin_for(source))


def reconnect(saved: Saved, source: str) -> None:
    """`saved` is now at `source`. What has been stored for that place meanwhile joins it."""
    origin, interim = identity.origin_for(source), library.folder_for(source)
    if interim.name.startswith("upload-") or not Path(source).is_absolute():
        raise BrainSyncError("A study can be reconnected only to a folder of your own.")
    with places.locked(identity.shelf() / "reconnecting"):
        if interim != saved.folder and interim.exists():
            for name in _LISTS:
                _join(interim / f"{name}.json", saved.folder / f"{name}.json", name)
            try:
                interim.rename(saved.folder / stored.dated("before-reconnecting"))
            except OSError as error:
                raise places.cannot_write(interim, error) from error
        with identity.file_in(saved.folder).changing() as held:
            former = dict.fromkeys([*held.former, saved.origin])
            held.former = [each for each in former if each not in ("", origin)]
            held.origin = origin
    library.register.cache_clear()


def _join(newer: Path, older: Path, name: str) -> None:
    if (new := stored.content_of(newer)) is None:
        return
    with places.locked(older):
        try:
            added = json.loads(new)
            held = json.loads(stored.content_of(older) or json.dumps({"format": 1, name: []}))
            held[name] += [each for each in added[name] if each not in held[name]]
            if held["format"] > added["format"]:
                raise ValueError("from a later version")
            held["format"] = added["format"]
        except (ValueError, KeyError, TypeError) as error:
            raise BrainSyncError(
                f"{older} and {newer} cannot be joined: one is damaged or from a later version. "
                "Move that one elsewhere, and reconnect again."
            ) from error
        places.write_atomically(older, json.dumps(held).encode())
