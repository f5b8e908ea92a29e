"""The real seizure's grid, whose mixing the published method must show."""

import mne
import numpy as np


def neighbour_share(con):
    """Give the share of direct neighbours among the 112 strongest edges of the grid."""
    grid = [f"C{number}" for number in range(1, 65)]
    nodes = mne.pick_channels(con.names, grid, ordered=True)
    first, second = np.triu_indices(64, 1)
    strengths = con.get_data().mean(axis=-1)[nodes[first], nodes[second]]
    distance = abs(first // 8 - second // 8) + abs(first % 8 - second % 8)
    return float(np.mean(distance[np.argsort(-strengths)[:112]] == 1))
