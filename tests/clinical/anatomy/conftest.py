import nibabel
import numpy as np
import pytest

from .volumes import CENTRE


@pytest.fixture
def atlas():
    affine = np.array([[-1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
    affine[:3, 3] = CENTRE - affine[:3, :3] @ [20, 20, 20]
    volume = np.zeros((40, 40, 40), np.int32)
    volume[28:33, 18:23, 18:23] = 17  # x from -2 to 2 mm
    volume[32] = 2
    return nibabel.MGHImage(volume, affine)
