"""A question in a link, on a command line and in a Python call."""

import shlex
from dataclasses import fields
from urllib.parse import parse_qs, urlencode

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import brainsync_core as bs
from brainsync_core.answer.asking import result_of
from brainsync_core.cli.arguments import parse
from brainsync_core.cli.commands import _question
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.subsets import parse_clause
from brainsync_core.comparing.question import Question
from pages.shell import work
from tests.fuzz.spoiling import examples, or_refused, words

AGES = {f"{'pc'[n % 2]}{n // 2}": 8 + 1.5 * n for n in range(9)}
OPERATORS = {"=": "__eq__", "!=": "__ne__", "<": "__lt__", "<=": "__le__", ">": "__gt__"}
OPERATORS[">="] = "__ge__"
LIKELY = {
    "measure": ["absolute_power", "phase_coherence"],
    "by": ["group", "age", "subject", "condition"],
    "band": ["alpha", "ALPHA", "all"],
    "metric": ["strength", "degree"],
    "links": ["all", "density", "adaptive"],
    "density": ["0.3", "1", "1e-9"],
    "of_max": ["0.5", "1"],
    "sum_to": ["100"],
    "regions": ["lobes", "own", "hemispheres"],
    "place": ["O1", "O2", "frontal"],
    "during": ["0", "1"],
    "change": ["rest"],
    "levels": ["patient", "control", "8"],
    "cutoff": ["12", "1e9"],
    "covariate": ["age", "group"],
    "where": ["age>9", "age<nan", "group!=patient", "subject=p0", "group>1", "condition="],
    "test": ["welch", "anova", "permutation"],
    "correction": ["max", "cluster", "nbs", "none"],
    "permutations": ["100"],
    "cluster_p": ["0.2", "1e-300"],
}
pairs = st.sampled_from(list(LIKELY)).flatmap(
    lambda name: st.tuples(
        st.just(name),
        st.lists(st.sampled_from(LIKELY[name]), min_size=1, max_size=2)
        | st.lists(words, max_size=2),
    )
)
links = st.lists(pairs, max_size=3).map(dict)


@pytest.fixture
def study(tiny):
    rows = "".join(f"{name},{age}\n" for name, age in AGES.items())
    (tiny.folder / "people.csv").write_text(f"subject,age\n{rows}")
    own = tiny.folder / "study.toml"
    own.write_text('participants = "people.csv"\n' + own.read_text())
    return bs.open_study(tiny)


def field_values(field):
    names = st.text(min_size=1, max_size=5).filter(lambda text: not text.startswith("-"))
    if "tuple" in str(field.type):
        return st.tuples(names, names)
    return st.floats(-1e9, 1e9) if "float" in str(field.type) else names


questions = st.fixed_dictionaries(
    {"measure": st.just("granger"), "by": st.just("group")},
    optional={
        each.name: field_values(each)
        for each in fields(Question)
        if each.name not in ("measure", "by", "permutations")
    },
).map(lambda given: Question(**given))


@examples(25)
@given(questions)
@example(Question("granger", by="score", cutoff=-1e-05))
def test_a_question_survives_a_link_and_a_command_line(question):
    query = urlencode(question.parameters(), doseq=True)
    assert Question.from_parameters(parse_qs(query)) == question
    assert _question(parse(shlex.split(question.command_line("my study"))[1:])) == question


def test_a_command_for_windows_is_quoted_as_its_shells_need(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    question = Question("granger", by="group", where=("age>=10",), overrides=('name="A"',))
    assert question.command_line(r"C:\my eeg") == (
        r'brainsync compare "C:\my eeg" --measure granger --by group --where "age>=10" '
        r'--set "name=""A"""'
    )


@examples(30)
@given(
    st.sampled_from(list(OPERATORS)),
    st.sampled_from(list(AGES.values())),
    st.sampled_from(["age{}{:g}", " Age {} {:g} ", "age{}{:.2f}"]),
)
def test_a_subset_keeps_those_whom_it_describes(study, operator, age, spelling):
    cohort = prepare(study)
    wanted = {name for name, own in AGES.items() if getattr(own, OPERATORS[operator])(age)}
    if wanted:
        kept = columns.matching(cohort, [spelling.format(operator, age)])
        assert set(cohort.table.subject[kept]) == wanted
    else:
        with pytest.raises(bs.BrainSyncError, match="No usable recording"):
            columns.matching(cohort, [spelling.format(operator, age)])


@examples(30)
@given(st.text("ab<>=! \n", max_size=6))
def test_a_clause_loses_nothing_but_spaces(clause):
    with or_refused("subset"):
        assert "".join("".join(parse_clause(clause)).split()) == "".join(clause.split())


@examples(60)
@given(st.sampled_from(LIKELY["measure"]), links)
@example("absolute_power", {"measure": []})
@example("absolute_power", {"by": ["age"], "cutoff": ["nan"]})
def test_a_link_is_answered_or_refused(study, measure, link):
    with or_refused():
        usual = {"measure": [measure], "by": ["group"], "permutations": ["100"]}
        answer = bs.Answer(result_of(prepare(study), Question.from_parameters(usual | link)))
        table = answer.table.dropna(subset="p")
        assert table.p.between(0, 1).all() and (table.p_corrected <= 1).all()
        assert (table.n_a + table.n_b.fillna(0)).between(4, 10).all()
        assert "nan" not in answer.summary.split()


@examples(5)
@given(
    st.sampled_from(
        ["band_power", "coherence", "networks", "hypothesis", "recordings", "findings"]
    ),
    links,
    st.dictionaries(st.sampled_from(["at", "view", "set", "slide", "recording"]), words),
)
def test_no_link_breaks_a_page(study, app_test, monkeypatch, caplog, page, link, more):
    monkeypatch.setattr(work, "_QUICK", np.inf)
    monkeypatch.setattr(work, "in_background", lambda tasks: None)
    caplog.clear()
    app = app_test(page, {"study": study.source, "permutations": "100", **link, **more}).run()
    assert not [each.value for each in (*app.error, *app.exception)], caplog.text
