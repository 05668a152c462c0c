"""What BrainSync uses of a library beyond its documentation lies in one file a language.

Each such library has an upper bound. To raise it, run these and the browser tests.
"""

import json
import re
from pathlib import Path

import mne
import numpy as np
import pytest
import streamlit

from brainsync_core.figures import plotly_private
from brainsync_core.study.readers import mne_private

ROOT = Path(__file__).parents[1]
SOURCES = [
    path
    for folder in ("brainsync_core", "pages")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".py", ".js", ".css", ".html")
]
PRIVATE = re.compile(r"data-testid|_validate=|(?<!self)(?<!cls)(?<!\bos)(?<=[\w)\]])\??\._[a-z]")


def test_private_parts_are_used_only_in_the_files_named_for_it():
    using = {path.stem for path in SOURCES if PRIVATE.search(path.read_text("utf-8"))}
    assert using == {"mne_private", "plotly_private", "streamlit_private"}


@pytest.mark.parametrize("library", ["mne", "plotly", "streamlit"])
def test_each_of_those_libraries_has_an_upper_bound(library):
    assert re.search(rf"^{library}>=.*,<", (ROOT / "requirements.txt").read_text(), re.MULTILINE)


def test_mne_tells_the_next_part_of_a_split_recording(tmp_path):
    raw = mne.io.RawArray(np.zeros((4, 100_000)), mne.create_info(4, 1000, "eeg"), verbose="error")
    first, second, *_ = parts = raw.save(tmp_path / "x_raw.fif", split_size="2MB", verbose="error")
    assert mne_private.next_part(first) == second
    assert mne_private.next_part(parts[-1]) is None


def test_plotly_skips_its_checks_and_packs_arrays_as_expected():
    figure = plotly_private.unchecked({"data": [{"type": "bar", "y": np.arange(3.0), "odd": 1}]})
    (trace,) = json.loads(figure.to_json())["data"]
    assert trace["odd"] == 1
    assert plotly_private.unpacked(trace["y"]).tolist() == [0, 1, 2]


def test_streamlit_still_has_every_test_id_that_the_styles_and_scripts_use():
    ours = "".join(path.read_text("utf-8") for path in SOURCES if path.stem == "streamlit_private")
    used = set(re.findall(r'data-testid="(\w+)"', ours))
    scripts = Path(streamlit.__file__).parent.glob("static/static/js/*.js")
    theirs = set(re.findall(r"\bst[A-Z]\w+", "".join(each.read_text("utf-8") for each in scripts)))
    assert len(used) > 10 and used <= theirs
