import shutil

import pooch
import pytest
import requests

import brainsync_core as bs
from brainsync_core.cohort import physionet
from brainsync_core.cohort.cohort import prepare


@pytest.fixture(autouse=True)
def offline(monkeypatch, empty_home, tmp_path):
    def refuse(*args, **kwargs):
        raise requests.ConnectionError("simulated")

    monkeypatch.setattr(pooch.HTTPDownloader, "__call__", refuse)
    monkeypatch.setattr(requests.Session, "send", refuse)
    monkeypatch.setattr("socket.getaddrinfo", refuse)
    monkeypatch.setattr("socket.socket.connect", refuse)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    monkeypatch.setenv("MNE_DATASETS_EEGBCI_PATH", str(tmp_path / "mne"))


def test_files_already_downloaded_become_a_study(real_data, tmp_path):
    folder = tmp_path / "mne/MNE-eegbci-data/files/eegmmidb/1.0.0"
    for file in (real_data / "eyes-open-closed").glob("*/*.edf"):
        (folder / file.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file.parent.name / file.name)
    cohort = prepare(bs.open_study(physionet.fetch()))
    assert cohort.table.condition.value_counts().to_dict() == {"open": 20, "closed": 20}


def test_no_network_is_said_plainly(empty_home):
    with pytest.raises(bs.BrainSyncError, match="no network"):
        physionet.fetch()
    assert not list(empty_home.rglob("study.toml"))
