"""The classes that go into and come out of the public functions."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypeVar

import mne
import mne_connectivity
import numpy as np
from numpy.typing import ArrayLike, NDArray

# MNE's containers share no public base class, and nor do mne-connectivity's.
Recording: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked
ScalarEstimate: TypeAlias = (
    mne.SourceEstimate | mne.VolSourceEstimate | mne.MixedSourceEstimate
)
VectorEstimate: TypeAlias = (
    mne.VectorSourceEstimate
    | mne.VolVectorSourceEstimate
    | mne.MixedVectorSourceEstimate
)
Estimate: TypeAlias = ScalarEstimate | VectorEstimate
Data: TypeAlias = (
    Recording | ScalarEstimate | NDArray[Any] | Iterable[ScalarEstimate | NDArray[Any]]
)
AnyConnectivity: TypeAlias = (
    mne_connectivity.Connectivity
    | mne_connectivity.TemporalConnectivity
    | mne_connectivity.SpectralConnectivity
    | mne_connectivity.SpectroTemporalConnectivity
    | mne_connectivity.EpochConnectivity
    | mne_connectivity.EpochTemporalConnectivity
    | mne_connectivity.EpochSpectralConnectivity
    | mne_connectivity.EpochSpectroTemporalConnectivity
)
FilePath: TypeAlias = str | PathLike[str]
NodePositions: TypeAlias = (
    mne.Info | Recording | mne.channels.DigMontage | Mapping[str, ArrayLike]
)
Picks: TypeAlias = str | slice | Sequence[str] | Sequence[int] | NDArray[Any] | None
Seed: TypeAlias = int | np.random.Generator | None
Verbose: TypeAlias = bool | str | int | None
HeadToMri: TypeAlias = mne.transforms.Transform | FilePath | None
SurfaceLabels: TypeAlias = Sequence[mne.Label | mne.BiHemiLabel]
Labels: TypeAlias = (
    mne.Label
    | mne.BiHemiLabel
    | SurfaceLabels
    | FilePath
    | tuple[FilePath, Sequence[str] | Mapping[str, int]]
    | None
)
LabelMode: TypeAlias = Literal["mean_flip", "mean", "pca_flip", "max"]
LinearMethod: TypeAlias = Literal["MNE", "dSPM", "sLORETA", "eLORETA"]

# For functions that return the same kind of object as they are given.
RecordingT = TypeVar("RecordingT", mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked)
ConnectivityT = TypeVar("ConnectivityT", bound=AnyConnectivity)
