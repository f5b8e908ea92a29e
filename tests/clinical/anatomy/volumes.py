"""Contacts at known places in the small atlas."""

import mne
import numpy as np

# Scanner RAS in millimetres. The volume's centre, where surface RAS is zero:
CENTRE = np.array([10.0, -20.0, 30.0])
CONTACTS = {"in": [0, -20, 30], "edge": [4, -20, 30], "far": [20, -10, 40]}


def montage(frame, contacts=CONTACTS):
    origin = {"mri": CENTRE, "head": CENTRE + [0, 0, 25]}.get(frame, 0)
    points = {name: (np.array(at) - origin) / 1e3 for name, at in contacts.items()}
    return mne.channels.make_dig_montage(points, coord_frame=frame)
