import numpy as np

from mne_rpplv.clinical._concordance.distinct_regions import _unexplained


def test_a_weak_source_is_kept_and_stronger_leakage_is_not():
    # Two sources, a copy of the first, a blend of both, a faint third, and silence.
    mixing = np.array(
        [[1, 0, 0], [0, 0.4, 0], [-0.8, 0, 0], [0.6, 0.3, 0], [0, 0, 0.1], [0, 0, 0]]
    )
    covariance = mixing @ mixing.T
    heights = covariance.diagonal()
    assert _unexplained(covariance, heights, 0.05) == [0, 1]
    assert _unexplained(covariance, heights, 0.005) == [0, 1, 4]
