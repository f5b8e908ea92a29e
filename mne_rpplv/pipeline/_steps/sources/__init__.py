"""From MEG or EEG to the signals of regions."""
