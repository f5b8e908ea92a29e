"""Tables that people save: electrodes, onset zones and stimulation events."""
