"""What scripts, links and files rely on. A line of surface.txt is never changed or removed."""

import inspect
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import brainsync_core as bs
from brainsync_core import cli
from brainsync_core.cli import arguments
from brainsync_core.cohort.regions import SCHEMES
from brainsync_core.comparing.question import Question
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.graphs.thresholds import RULES
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.report.formats import FORMATS
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.stats.testing import TESTS
from brainsync_core.study.settings import Settings
from pages.shell import navigation, work

HERE = Path(__file__).parent
TESTED = "n_a n_b mean_a mean_b effect ci_low ci_high statistic p p_corrected significant"
ONCE_REQUIRED = {"python: compare keyword by"}
"""Arguments that have gained a default, which breaks no call."""


def python():
    for name in bs.__all__:
        yield name
        if inspect.isfunction(public := getattr(bs, name)):
            for at, each in enumerate(inspect.signature(public).parameters.values()):
                place = "keyword" if each.kind == each.KEYWORD_ONLY else f"argument {at}"
                default = "" if each.default is each.empty else f" = {each.default!r}"
                yield f"{name} {place} {each.name}{default}"
                if default and f"python: {name} {place} {each.name}" in ONCE_REQUIRED:
                    yield f"{name} {place} {each.name}"
    yield from (f"Answer.{name}" for name in dir(bs.Answer) if not name.startswith("_"))
    yield from (f"Study.{each.name}" for each in fields(bs.Study))


def commands():
    for command in (None, *arguments.COMMANDS):
        parser = arguments.parser_for(command)
        for action in parser._actions:
            yield from (f"{parser.prog} {flag}" for flag in action.option_strings or [action.dest])


def keys():
    schema = Settings.model_json_schema()
    for name, field in schema["properties"].items():
        yield name
        if section := field.get("items", field).get("$ref"):
            for key, own in schema["$defs"][section.rpartition("/")[2]]["properties"].items():
                yield f"{name}.{key}"
                for kind in own.get("anyOf", [own]):
                    choices = [kind["const"]] if "const" in kind else kind.get("enum", [])
                    yield from (f"{name}.{key} = {choice!r}" for choice in choices)


def surface():
    everything = Question(**{each.name: ("x",) for each in fields(Question)})
    kinds = {
        "python": python(),
        "command": commands(),
        "key": keys(),
        "measure": (f"{name} ({', '.join(each.dims)})" for name, each in CATALOGUE.items()),
        "metric": (f"{name} ({each.scope})" for name, each in METRICS.items()),
        "test": TESTS,
        "correction": CORRECTIONS,
        "links": RULES,
        "regions": SCHEMES,
        "report": FORMATS,
        "page": navigation.PAGES,
        "parameter": everything.parameters(),
    }
    return [f"{kind}: {line}" for kind, lines in kinds.items() for line in lines]


def test_every_released_name_is_still_there():
    released = (HERE / "surface.txt").read_text("utf-8").splitlines()
    assert released
    assert not set(released) - set(surface())


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("check", "file subject condition status sfreq duration n_channels channels message"),
        ("values --measure absolute_power", "subject condition band node value"),
        (
            "values --measure phase_coherence",
            "subject condition band source target value threshold",
        ),
        ("compare --measure absolute_power --by group", f"band node {TESTED}"),
        (
            "compare --measure absolute_power --by group --correction cluster --permutations 100",
            f"band node {TESTED} cluster",
        ),
        (
            "compare --measure absolute_power --by group --pairs",
            "band node a b effect ci_low ci_high p significant",
        ),
    ],
)
def test_tables_keep_their_columns_in_order(tiny, capsys, command, columns):
    for n in range(2 * ("--pairs" in command)):
        tiny.add(f"third/t{n}", seed=200 + n)
    name, *options = command.split()
    assert cli.main([name, str(tiny.folder), *options]) == 0
    header = capsys.readouterr().out.partition("\n")[0].split(",")
    assert header[: len(columns.split())] == columns.split()


def test_a_released_link_opens_the_view_that_it_names(tiny, monkeypatch, app_test):
    monkeypatch.setattr(work, "_QUICK", np.inf)
    link = {
        "study": [str(tiny.folder)],
        "measure": ["relative_power"],
        "by": ["group"],
        "levels": ["control", "patient"],
        "band": ["all"],
        "correction": ["holm"],
        "at": ["theta", "C3"],
        "tab": ["bands"],
    }
    app = app_test("band_power", link).run()
    assert not app.exception and not app.error
    used = app.session_state["address"].used
    assert all(used[name] == link[name] for name in link.keys() - {"study", "at"})
    assert "C3, theta" in app.session_state["drawn"]["subjects"].figure.to_json()
