"""The manual's examples run, its links lead somewhere, and it names all that the code offers."""

import ast
import inspect
import re
import shlex
import tomllib
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import brainsync_core as bs
from benchmarks.pictures import ADDRESSES
from brainsync_core import cli
from brainsync_core.cli import arguments
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.study import studyfile
from brainsync_core.study.settings import Section, Settings

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]}
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\(([^)\s]+)\)")
HERE = ("demo-autism", "demo-migraine", "my-study", "my-folder")
"""The studies that an example can name and be run on."""


def blocks(language):
    return [
        (path.name, inspect.cleandoc("\n" + code))
        for path, text in PAGES.items()
        for kind, code in FENCE.findall(text)
        if kind == language
    ]


def each(examples):
    assert examples
    return pytest.mark.parametrize(
        "example", [e for _, e in examples], ids=[page for page, _ in examples]
    )


def commands():
    for page, code in blocks("sh"):
        for line in code.replace("\\\n", " ").splitlines():
            if found := re.search(r"(?:^|\s|bin/)brainsync(?=\s|$)([^#]*?)(?: [>#&].*)?$", line):
                yield page, shlex.split(found[1])


def sections(path):
    """The text under each heading, by the anchor that GitHub gives it."""
    parts = re.split(r"^#+ (.*)$", FENCE.sub("", PAGES[path]), flags=re.MULTILINE)
    anchors = (re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in parts[1::2])
    return dict(zip(anchors, parts[2::2], strict=True))


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def rows(text):
    """Each table row that starts with code: the names there, and its other cells."""
    cells = (re.split(r"(?<!\\)\|", line)[1:-1] for line in re.findall(r"(?m)^\| `.*", text))
    return [(quoted(first), [cell.strip() for cell in rest]) for first, *rest in cells]


def links(path):
    for target in LINK.findall(FENCE.sub("", PAGES[path])):
        if not target.startswith("https://"):
            file, _, anchor = target.partition("#")
            yield (path.parent / file).resolve() if file else path, anchor


@pytest.fixture
def desk(tiny, tmp_path, monkeypatch):
    """A working folder with a study, and a folder of bare matrices."""
    for index, name in enumerate(["patient/p1", "patient/p2", "control/c1", "control/c2"]):
        path = tmp_path / "my-folder" / f"{name}.npy"
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, tiny.signal(index)[[0, 1, 6, 7]])
    tiny.folder.rename(tmp_path / "my-study")
    monkeypatch.chdir(tmp_path)


def test_every_example_says_its_language():
    kinds = {kind for text in PAGES.values() for kind, _ in FENCE.findall(text)}
    assert kinds <= {"sh", "powershell", "python", "toml", "text", "nginx"}


@each(list(commands()))
def test_a_command_parses_and_runs_unless_it_needs_a_server(example, desk, capsys):
    asked = arguments.parse(example)
    # `store` names no study, so its --clear never reaches the results that other tests share.
    if asked.command == "open" or getattr(asked, "study", None) not in HERE:
        return
    if "--scheduler" not in example:
        assert cli.main(example) == 0
        printed = capsys.readouterr()
        assert printed.err
        if asked.command in ("check", "values", "compare"):
            assert len(printed.out.splitlines()) > 1
            assert ",excluded," not in printed.out


@each([(page, code) for page, code in blocks("python") if "import brainsync_core as bs" in code])
def test_a_python_example_runs(example, desk, capsys):
    exec(example, {})
    assert "Simulated data." in capsys.readouterr().out


def test_the_other_python_examples_are_python():
    for page, code in blocks("python"):
        assert ast.parse(code, page).body


def test_the_example_of_a_new_measure_works_like_any_other(tiny, monkeypatch):
    (code,) = (code for page, code in blocks("python") if page == "developing.md")
    exec(code, module := {})
    (new,) = module["MEASURES"]
    monkeypatch.setitem(CATALOGUE, new.name, new)
    power = bs.measure(tiny, "absolute_power").sum("band")
    np.testing.assert_allclose(bs.measure(tiny, new.name), np.sqrt(power), rtol=0.15)
    answer = bs.compare(tiny, new.name, by="group", levels=("patient", "control"))
    assert "RMS amplitude is higher in patient" in answer.summary
    assert answer.figure().data


@each(blocks("toml"))
def test_a_toml_example_is_part_of_a_study_file(example, tmp_path):
    (path := tmp_path / "study.toml").write_text(example, "utf-8")
    table, warnings = studyfile.read(path)
    assert table and not warnings
    assert studyfile.validate({"recordings": {}} | table, "The example").model_fields_set >= {
        *table
    }


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_files_and_headings(path):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links(path)
        if not file.exists() or (anchor and anchor not in sections(file))
    ]
    assert not broken


def test_the_files_that_commands_and_messages_name_exist():
    sources = [*ROOT.glob("brainsync_core/**/*.py"), *ROOT.glob("benchmarks/*.py")]
    text = "\n".join([*PAGES.values(), *(path.read_text("utf-8") for path in sources)])
    named = set(re.findall(r"\b(?:docs/[\w-]+\.md|tests/[\w/]+(?:\.py)?)", text))
    assert named
    assert not [name for name in named if not (ROOT / name).exists()]


def test_the_readme_lists_every_page():
    assert set(DOCS.glob("*.md")) <= {file for file, _ in links(ROOT / "README.md")}


def test_every_picture_is_shown_small_and_can_be_taken_again():
    shown = {file for path in PAGES for file, _ in links(path) if file.suffix == ".png"}
    assert shown == set((DOCS / "pictures").iterdir())
    assert {file.stem for file in shown} == set(ADDRESSES)
    assert max(file.stat().st_size for file in shown) < 150_000


@pytest.mark.parametrize(
    ("table", "known"),
    [
        ("measures", CATALOGUE),
        ("graph-measures", [name for name in METRICS if not re.fullmatch("motif_.*_z", name)]),
    ],
)
def test_the_index_leads_from_every_name_to_a_section_on_it(table, known):
    indexed = rows(sections(DOCS / "measures.md")[table])
    assert sorted(name for names, _ in indexed for name in names) == sorted(known)
    for names, cells in indexed:
        page, anchor = LINK.search(cells[-1])[1].split("#")
        assert set(names) <= set(quoted(sections(DOCS / page)[anchor]))


def test_the_index_gives_each_measure_s_dimensions():
    for names, (dims, *_) in rows(sections(DOCS / "measures.md")["measures"]):
        assert {", ".join(CATALOGUE[name].dims) or "none" for name in names} == {dims}


def test_the_command_line_s_page_has_every_command_and_flag_and_no_other():
    text = FENCE.sub("", PAGES[DOCS / "command-line.md"])
    parsers = map(arguments.parser_for, [None, *arguments.COMMANDS])
    flag = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
    assert set(flag.findall(text)) == {f for p in parsers for f in flag.findall(p.format_help())}
    assert set(re.findall(r"`brainsync ([a-z][a-z-]*)", text)) == set(arguments.COMMANDS)


def test_python_s_page_has_every_name_and_argument_and_no_other():
    page = sections(DOCS / "python.md")
    assert {names[0].split("(")[0] for names, _ in rows(page["names"])} == set(bs.__all__)
    for call in (bs.measure, bs.compare):
        takes = ("both", f"`{call.__name__}`")
        listed = {n for names, (of, _) in rows(page["arguments"]) if of in takes for n in names}
        assert listed == set(inspect.signature(call).parameters) - {"study", "measure"}


def keys(model, prefix=""):
    for name, field in model.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        if inner := [
            kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Section)
        ]:
            yield from keys(inner[0], f"{name}.")
        else:
            yield prefix + name, field


def test_the_study_file_s_page_has_every_key_with_its_default():
    fields, listed = dict(keys(Settings)), rows(PAGES[DOCS / "study-file.md"])
    assert sorted(name for names, _ in listed for name in names) == sorted(fields)
    for names, (default, _) in listed:
        for name in names:
            if default.startswith("`"):
                stated = tomllib.loads(f"value = {default.strip('`')}")["value"]
                np.testing.assert_equal(stated, fields[name].default, name)
            else:
                assert name == "bands" or fields[name].is_required() or not fields[name].default
