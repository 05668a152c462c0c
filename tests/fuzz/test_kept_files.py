"""Findings, looks and the recent studies, damaged or edited by hand."""

import json
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import brainsync_core as bs
from brainsync_core.comparing import viewed
from brainsync_core.report import findings, script, webpage
from brainsync_core.report.contents import gather
from brainsync_core.study import library, recent
from tests.fuzz.spoiling import altered, damaged, examples, or_refused, places_in, values

RELEASED = Path(__file__).parents[1] / "released"
PINNED = json.loads((RELEASED / "findings.json").read_bytes())


def spoilt(name, depth):
    content = (RELEASED / name).read_bytes()
    tree = json.loads(content)
    places = st.sampled_from(list(places_in(tree, depth)))
    edited = st.builds(altered, st.just(tree), places, values | st.none() | st.just(...))
    return edited.map(lambda each: json.dumps(each).encode()) | damaged(content)


def edit(value, *place):
    return json.dumps(altered(PINNED, ("findings", 0, *place), value)).encode()


@examples(40)
@given(spoilt("findings.json", 5))
@example(edit([], "figure", "data", 0, "type"))
@example(edit(..., "question", "measure"))
@example(edit([0.5], "columns", "p"))
@example(edit("small", "columns", "p", 0))
@example(edit(3, "figure", "layout", "margin"))
@example(edit("\ud800", "title"))
def test_findings_that_are_accepted_can_be_kept_and_reported(tiny, monkeypatch, content):
    monkeypatch.setattr(webpage, "get_plotlyjs", str)
    with or_refused("sent.json"):
        found = findings.decode(content, "sent.json")
        again = findings.decode(findings.encode(found), "kept.json")
        assert [(f.id, f.title, f.question) for f in again] == [
            (f.id, f.title, f.question) for f in found
        ]
        for each in found:
            assert each.drawn().to_json() and list(each.table) == list(each.columns)
        if found:
            report = gather(str(tiny.folder), found)
            assert webpage.as_html(report)
            compile(script.as_script(report), "again.py", "exec")


@pytest.fixture
def comparison(tiny, empty_home):
    return bs.compare(tiny, "absolute_power", by="group", band="theta")._comparison


@examples(30)
@given(spoilt("looks.json", 2))
@example(b'{"format": 1, "looks": "abcdefgh"}')
@example(b"[" * 5000)
def test_damaged_looks_cost_no_answer_and_invent_no_looks(comparison, content):
    path = library.folder_for(comparison.cohort.study.source) / "looks.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    assert 1 <= viewed.record(comparison) == viewed.record(comparison) <= 4


@examples(30)
@given(spoilt("recent.json", 3))
@example(b"[" * 5000)
@example(json.dumps({"format": 1, "studies": [{"source": "x" * 300, "name": ""}]}).encode())
def test_a_damaged_list_of_recent_studies_keeps_none_from_opening(tiny, empty_home, content):
    empty_home.mkdir(exist_ok=True)
    (path := empty_home / "recent.json").write_bytes(content)
    assert all(Path(source).is_absolute() for source in recent.studies())
    recent.remember(study := bs.open_study(tiny))
    if next(iter(recent.studies()), None) != study.source:
        assert path.read_bytes() == content and json.loads(content)["format"] > 1
