"""The ``mne-rpplv`` command."""
