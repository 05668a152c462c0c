from dataclasses import replace

import numpy as np
import pytest

import brainsync_core as bs
from benchmarks.workload import background, source_of
from brainsync_core.signals import quality
from brainsync_core.signals.survey import survey
from brainsync_core.study.channels import CLASSIC
from brainsync_core.study.readers.formats import open_source
from brainsync_core.study.readers.source import Stated
from tests.signals.recordings import physionet, sine


def start_of(data, seconds, breaks=()):
    found = survey(replace(source_of(data), breaks=breaks))
    bad = quality.artefact_seconds(found, CLASSIC) | quality.empty_seconds(found, CLASSIC)
    start = quality.cleanest_start(found, 1.0 * bad, seconds * 256)
    return None if start is None else start / 256


def test_a_clean_recording_has_no_faults_and_starts_at_once():
    data = background(seconds=120)
    found = survey(source_of(data))
    assert quality.bad_channels(found) == {}
    assert quality.mains_found(found) == ()
    assert quality.artefact_seconds(found, CLASSIC).mean() < 0.02
    assert start_of(data, 60) == 0


@pytest.mark.parametrize("hertz", [6.3, 8.5, 10.5, 20.3])
def test_a_burst_of_rhythm_is_no_artefact(hertz):
    data = background(seconds=90)
    data[:, 2560:5120] += sine(hertz, 100, seconds=10) * np.hanning(2560)
    assert start_of(data, 60) == 0


@pytest.mark.parametrize("at", [20.0, 20.35, 20.85])
@pytest.mark.parametrize("kind", ["blink", "muscle"])
def test_the_window_starts_just_after_a_planted_artefact(kind, at):
    data = background(seconds=100)
    shape = 150 if kind == "blink" else np.random.default_rng(0).normal(0, 80, 77)
    data[0, round(at * 256) :][:77] += shape * np.hanning(77)
    assert at + 0.3 <= start_of(data, 60) <= at + 2.2


def test_with_no_clean_window_the_one_with_fewest_bad_seconds_is_taken():
    data = background(seconds=70)
    for second in (3, 6, 40):
        data[:, second * 256 : (second + 1) * 256] = 0
    assert 7 <= start_of(data, 60) <= 8


def test_a_window_never_spans_a_break():
    data = background(seconds=100)
    assert start_of(data, 60, breaks=(7777,)) == 7777 / 256
    assert start_of(data, 60, breaks=(50 * 256,)) is None


def test_a_window_never_takes_flat_padding():
    padded = np.pad(background(seconds=60), ((0, 0), (1280, 1280)))
    assert start_of(padded, 60) == pytest.approx(5, abs=1 / 256)
    assert start_of(padded, 61) is None


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_is_found_at_its_own_frequency(mains):
    assert quality.mains_found(survey(source_of(background() + sine(mains, 3)))) == (mains,)


@pytest.mark.parametrize("real", [False, True])
def test_planted_bad_channels_are_found_with_their_causes(real, request):
    data, sfreq = background(), 256
    if real:
        source = physionet(request.getfixturevalue("real_data"), 1)
        data, sfreq = source.read(0, 9600)[[source.ch_names.index(n) for n in CLASSIC]], 160
    data[2] += np.random.default_rng(0).normal(0, 150, data.shape[1])
    data[5], data[8, 2000:] = 7.0, np.nan
    data[11] /= 1000
    found = survey(replace(source_of(data, sfreq), bad_channels=("O2",)))
    assert quality.bad_channels(found) == {
        "F7": "noisy",
        "F4": "flat",
        "C3": "NaN",
        "T8": "almost flat",
        "O2": "marked bad",
    }


def test_strong_alpha_and_frequent_blinks_make_no_channel_bad():
    data = background()
    data[-2:] += sine(10.3, 100)
    data[:2] += 200 * np.maximum(sine(0.5, 1), 0) ** 8
    assert quality.bad_channels(survey(source_of(data))) == {}


def test_spans_and_seconds_convert_both_ways():
    seconds = quality.seconds_in([(1.5, 3.0), (5.0, 5.0), (8.2, 20)], 10)
    assert quality.spans_of(seconds) == [(1, 3), (5, 6), (8, 10)]


@pytest.mark.parametrize("name", ["eyes-open-closed", "adhd-children"])
def test_few_channels_of_public_recordings_are_called_bad(name, real_data, record_property):
    study = bs.open_study(real_data / name)
    section = study.settings.recordings
    stated = Stated(section.sfreq, section.channel_names, section.unit)
    surveys = [survey(open_source(each.path, stated)) for each in study.recordings]
    n_bad = sum(len(quality.bad_channels(each)) for each in surveys)
    n_channels = sum(len(each.ch_names) for each in surveys)
    record_property("bad", (n_bad, n_channels))
    assert n_bad < 0.005 * n_channels
