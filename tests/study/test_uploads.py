import tomllib
import zipfile
from io import BytesIO

import pytest

import brainsync_core as bs
from brainsync_core import places
from brainsync_core.study import uploads


def zipped(files):
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_two_zips_become_two_groups(empty_home):
    pack = zipped({"01.edf": b"0", "02.edf": b"0", "__MACOSX/._01.edf": b""})
    study = bs.open_study(uploads.receive([("ASD.zip", pack), ("control.zip", pack)]))
    assert list(study.participants["group"]) == ["ASD", "ASD", "control", "control"]


def test_a_study_file_in_a_zipped_folder_wins(empty_home):
    text = 'name = "Mine"\n[recordings]\npattern = "{subject}.edf"'
    pack = zipped({"x/study.toml": text, "x/a_1.edf": b"0"})
    assert bs.open_study(uploads.receive([("x.zip", pack)])).name == "Mine"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.edf": b"0", "../b.edf": b"0"}), "not a name inside"),
        (zipped({"..\\b.edf": b"0"}), "not a name inside"),
        (zipped({f"{n}.edf": b"" for n in range(11)}), "over 10 entries"),
        (zipped({"a.edf": bytes(3 << 20)}), "unpacks to over 2 MB"),
        (bytes(2 << 20), "limit of 1 MB"),
        (zipped({"a.edf": b"0"})[:-9], "not a whole zip"),
        (zipped({"a.edf": b"0", "./a.edf": b"1"}), "a.edf twice"),
        (zipped({"a.edf": b"0"}).replace(b"a.edf", b"b.edf", 1), "a.edf is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_upload_is_refused_and_leaves_no_file(empty_home, monkeypatch, content, cause):
    for limit, value in {"MAX_ENTRIES": 10, "MAX_UNPACKED_MB": 2, "MAX_UPLOAD_MB": 1}.items():
        monkeypatch.setattr(uploads, limit, value)
    with pytest.raises(bs.BrainSyncError, match=cause):
        uploads.receive([("x.zip", content)])
    assert not [path for path in empty_home.parent.rglob("*") if path.is_file()]


def test_the_server_has_the_upload_limit_that_the_page_states():
    config = tomllib.loads((places.dashboard() / ".streamlit/config.toml").read_text())
    assert config["server"]["maxUploadSize"] == uploads.MAX_UPLOAD_MB
