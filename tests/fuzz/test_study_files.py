"""Study files and overrides, as far as the cohort that is prepared from them."""

import tomllib
from pathlib import Path

import pytest
import tomli_w
from hypothesis import example, given
from hypothesis import strategies as st

import brainsync_core as bs
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import as_overrides, open_source
from brainsync_core.study import studyfile
from tests.fuzz import spoiling
from tests.fuzz.spoiling import altered, damaged, examples, or_refused, values, words

TEXT = (Path(__file__).parents[1] / "released/study.toml").read_text("utf-8")
EVERY_KEY = tomllib.loads(TEXT)
PLACES = list(spoiling.places_in(EVERY_KEY, 4))
KEYS = sorted({".".join(map(str, place[:3])) for place in PLACES})


@examples(15)
@given(spoiling.encodings, spoiling.line_ends, st.booleans())
def test_a_study_file_reads_alike_from_any_editor(tmp_path, encoding, end, rewritten):
    text = tomli_w.dumps(EVERY_KEY) if rewritten else TEXT
    (path := tmp_path / "study.toml").write_bytes(text.replace("\n", end).encode(encoding))
    assert studyfile.read(path)[0] == EVERY_KEY


@examples(40)
@given(damaged(TEXT.encode()))
@example(b"format = " + b"9" * 5000)
def test_a_damaged_study_file_is_read_or_refused(tmp_path, content):
    (path := tmp_path / "study.toml").write_bytes(content)
    with or_refused("study.toml"):
        studyfile.validate(studyfile.read(path)[0], str(path))


@pytest.mark.parametrize(("line", "remedy"), [("a =\u00a01", "no-break"), ("```", "that line")])
def test_the_remedy_is_for_the_faulty_line(tmp_path, line, remedy):
    (path := tmp_path / "study.toml").write_text(f"{line}\n{TEXT}", "utf-8")
    with pytest.raises(bs.BrainSyncError, match=remedy):
        studyfile.read(path)


@examples(80)
@given(st.sampled_from(PLACES), values | st.just(...) | st.dates())
def test_a_value_is_refused_or_else_taken_as_it_stands(place, value):
    with or_refused("study.toml"):
        taken = studyfile.validate(altered(EVERY_KEY, place, value), "study.toml").model_dump()
        if isinstance(value, bool | int | float):
            for key in place:
                taken = taken[key]
            assert taken == value or float(taken) == pytest.approx(value, nan_ok=True)


@examples(40)
@given(values.filter(lambda value: "nan" not in repr(value)))
def test_a_setting_from_python_survives_as_an_override(value):
    (override,) = as_overrides({"a.b": value})
    assert studyfile.parse_override(override) == ("a.b", value)


@pytest.mark.parametrize("text", ["2024-01-31", "10:30:00", "1\nformat = 2", "pilot #2", "3 # 4"])
def test_a_bare_word_is_taken_whole(tiny, text):
    assert open_source(str(tiny.folder), [f"name={text}"]).name == text


patterns = st.lists(
    st.sampled_from(["{subject}", "{group}", "{condition}", "/", "\\", "*", ".mat", "{", "}", "p"]),
    max_size=6,
).map(lambda parts: "recordings.pattern=" + "".join(parts))
typed = words | values.map(studyfile.toml_value)


@examples(60)
@given(st.builds("{}={}".format, st.sampled_from(KEYS) | words, typed) | patterns)
@example("recordings.positions=" + "x" * 300)
@example("signals.duration=" + "9" * 5000)
def test_an_override_gives_a_cohort_or_is_refused(tiny, override):
    with or_refused():
        cohort = prepare(open_source(str(tiny.folder), [override]))
        assert len(cohort.check()) == len(cohort.members) > 0


@pytest.mark.parametrize("source", ["x" * 300, "a\0b", "~nobody-at-all/x"])
def test_a_path_that_cannot_exist_is_no_study(source):
    with pytest.raises(bs.BrainSyncError, match="no study at"):
        bs.open_study(source)
