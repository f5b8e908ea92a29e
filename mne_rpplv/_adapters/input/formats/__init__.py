"""What recordings' files say and MNE's readers do not pass on."""
