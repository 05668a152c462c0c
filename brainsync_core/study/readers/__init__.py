"""One recording's file, whatever its format, as named EEG channels in µV."""
