import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import brainsync_core as bs
from brainsync_core.answer.compared import Compared
from brainsync_core.comparing import naming
from brainsync_core.report import finding, findings


@pytest.fixture
def pinned(tiny, empty_home):
    answer = bs.compare(tiny, "absolute_power", by="group", band="alpha")
    comparison = answer._comparison
    one = finding.of_result(Compared(comparison, 0), *naming.page_for(comparison, 0))
    findings.add(comparison.cohort.study.source, one)
    return comparison.cohort.study.source, one, answer


def copy(one, number):
    return one.model_copy(update={"id": f"{number:012x}", "title": str(number)})


def titles(source):
    return [each.title for each in findings.load(source)]


def test_a_finding_keeps_its_numbers_and_knows_when_the_data_change(pinned, tiny):
    source, _, answer = pinned
    (kept,) = findings.load(source)
    assert kept.table.equals(answer.table)
    assert not finding.has_changed(kept, source)

    next(tiny.folder.glob("control/*.mat")).unlink()
    assert finding.has_changed(kept, source)
    assert finding.as_of_now(kept, source).table.n_b[0] == 4
    assert findings.load(source)[0].table.n_b[0] == 5


def test_a_slide_says_when_its_row_was_picked_as_the_clearest(pinned):
    comparison = pinned[2]._comparison
    best, worst = (
        finding.of_result(Compared(comparison, comparison.ranking[i]), "x", {}) for i in (0, -1)
    )
    assert "clearest of 8, so likely overstated" in best.numbers
    assert "clearest" not in worst.numbers
    said = best.model_copy(
        update={"cautions": ["Near 0.05. More.", "Age (p = 0.01). Why.", "One."]}
    )
    assert said.headlines == ["Near 0.05.", "Age.", "One."]


def test_a_slide_says_when_its_test_could_have_found_nothing(pinned, tiny):
    assert not any("could reach" in each for each in pinned[1].headlines)
    for path in tiny.folder.glob("*/*[34].mat"):
        path.unlink()
    three_each = finding.as_of_now(pinned[1], pinned[0])
    assert "could reach significance" in three_each.headlines[0]


def test_only_a_setting_that_matters_counts_as_a_change(pinned, tiny):
    source, one, _ = pinned
    file = tiny.folder / "study.toml"
    file.write_text(file.read_text() + "\n[granger]\norder = 5\n")
    assert not finding.has_changed(one, source)
    file.write_text(file.read_text() + "\n[bands]\nalpha = [7, 12]\n")
    assert finding.has_changed(one, source)


def test_findings_are_moved_deleted_restored_and_imported(pinned):
    source, one, _ = pinned
    findings.update(source, one.id, title="0")
    for number in (1, 2):
        findings.add(source, copy(one, number))
    findings.update(source, copy(one, 1).id, deleted=True)
    findings.move(source, copy(one, 2).id, -1)
    assert titles(source) == ["2", "0"]
    findings.update(source, copy(one, 1).id, deleted=False)
    exported = findings.encode(findings.load(source))
    assert [findings.merge("elsewhere", exported, "f.json") for _ in range(2)] == [3, 0]
    assert findings.load("elsewhere") == findings.load(source)
    assert titles("elsewhere") == ["2", "1", "0"]


def test_people_pinning_at_once_lose_nothing(pinned):
    source, one, _ = pinned
    with ThreadPoolExecutor(4) as people:
        list(people.map(lambda number: findings.add(source, copy(one, number)), range(8)))
    assert len(findings.load(source)) == 9


def test_a_kill_in_mid_write_loses_no_earlier_pin(pinned):
    source, one, _ = pinned
    script = (
        "import os, sys, time\nfrom brainsync_core.report import findings\n"
        "os.fsync = lambda file: (print('writing', flush=True), time.sleep(60))\n"
        f"findings.update(sys.argv[1], '{one.id}', title='half')"
    )
    with subprocess.Popen([sys.executable, "-c", script, source], stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline().strip() == b"writing"
        writer.kill()
    findings.add(source, copy(one, 1))
    assert titles(source) == [one.title, "1"]


def test_a_damaged_file_is_set_aside_and_a_newer_one_left_alone(pinned):
    source, one, _ = pinned
    path = findings.file_for(source).path
    path.write_bytes(half := path.read_bytes()[:500])
    assert findings.load(source) == [] and str(path) in findings.file_for(source).notices()[0]
    findings.add(source, copy(one, 1))
    (aside,) = path.parent.glob("findings-damaged-*")
    assert aside.read_bytes() == half
    assert aside.name in findings.file_for(source).notices()[0]

    path.write_text(newer := '{"format": 99}')
    with pytest.raises(bs.BrainSyncError, match="Upgrade"):
        findings.add(source, one)
    assert path.read_text() == newer


def test_an_imported_figure_cannot_fetch_a_picture(pinned):
    source, one, _ = pinned
    table = json.loads(findings.encode([copy(one, 1)]))
    table["findings"][0]["figure"]["layout"]["images"] = [{"source": "http://localhost/x"}]
    with pytest.raises(bs.BrainSyncError, match=r"theirs\.json.*loads pictures"):
        findings.merge(source, json.dumps(table).encode(), "theirs.json")
