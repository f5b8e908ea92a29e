from string import ascii_uppercase

import numpy as np

from mne_rpplv._adapters import make_connectivity


def network(values, names=None, method="phase_locking_value", directed=False, **attrs):
    values = np.array(values, dtype=float)
    names = list(names or ascii_uppercase[: values.shape[-1]])
    return make_connectivity(values, names, method=method, directed=directed, **attrs)


def symmetric(upper):
    """Fill a matrix from its upper triangle, row by row."""
    n_nodes = round((1 + np.sqrt(1 + 8 * len(upper))) / 2)
    matrix = np.zeros((n_nodes, n_nodes))
    matrix[np.triu_indices(n_nodes, 1)] = upper
    return matrix + matrix.T


def upper(con):
    return con.get_data("dense")[np.triu_indices(con.n_nodes, 1)]
