import pytest

from brainsync_core.answer.changed_settings import described


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("signals.channels=common", "Electrodes: all in common"),
        ('signals.channels=["O1", "O2"]', "Electrodes: O1, O2"),
        ("signals.ica=true", "Remove eye and heart (ICA): on"),
        ("signals.duration=30.0", "Seconds from each recording: 30"),
        ("bands={ alpha = [8, 12.5] }", "Bands (Hz): alpha 8 to 12.5"),
        ("transfer_entropy.surrogates=0", "Transfer entropy surrogates: 0"),
    ],
)
def test_a_changed_setting_reads_as_plain_words(override, words):
    assert described(override) == words
