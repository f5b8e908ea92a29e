"""Sphinx settings."""

import importlib
import os
import sys
import warnings
from pathlib import Path

import mne
from numpydoc.xref import DEFAULT_LINKS

import mne_rpplv

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "mne-rpplv"
copyright = "2026, the mne-rpplv developers"
release = mne_rpplv.__version__

extensions = [
    "bibliography",
    "numpydoc",
    "peer_links",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
html_theme = "pydata_sphinx_theme"
html_title = project
html_theme_options = {"header_links_before_dropdown": 6, "navigation_depth": 2}
html_show_sourcelink = False
html_sidebars = {
    page: [] for page in ("install", "upgrading", "bibliography", "architecture")
}

default_role = "py:obj"
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"  # Only the aliases become links.
numpydoc_xref_aliases = {
    short: name
    for name in (
        "mne.Annotations",
        "mne.Covariance",
        "mne.Epochs",
        "mne.Evoked",
        "mne.Forward",
        "mne.Info",
        "mne.Label",
        "mne.Report",
        "mne.SourceEstimate",
        "mne.SourceSpaces",
        "mne.channels.DigMontage",
        "mne.io.Raw",
        "mne.io.RawArray",
        "mne.minimum_norm.InverseOperator",
        "mne.transforms.Transform",
        "mne_connectivity.Connectivity",
        "mne_connectivity.TemporalConnectivity",
    )
    for short in (name, name.rpartition(".")[2])
}
# These would point into manuals that we have no inventory of.
numpydoc_xref_aliases |= {word: word for word in DEFAULT_LINKS}

_API_TITLES = {
    "measures": "Measures",
    "source": "Sources",
    "stats": "Statistics",
    "clinical": "Clinical",
    "viz": "Figures",
    "simulation": "Simulation",
    "pipeline": "Pipeline",
    "pipeline.executors": "Other processes and clusters",
    "kernels": "Kernels: arrays in, arrays out",
}
bibliography_packages = [f"mne_rpplv.{name}" for name in _API_TITLES]


def _write_api_page():
    """List the public names, so that the stubs are the only place that does."""
    text = "API\n===\n\n:doc:`guide/data` describes what all measures share.\n\n"
    text += ".. currentmodule:: mne_rpplv\n"
    for name, title in _API_TITLES.items():
        package = importlib.import_module(f"mne_rpplv.{name}")
        prefix = "" if name == "measures" else f"{name}."
        text += f"\n{title}\n{'-' * len(title)}\n\n"
        text += ".. autosummary::\n   :toctree: generated\n\n"
        for public in sorted(package.__all__, key=str.swapcase):
            if callable(getattr(package, public)):
                text += f"   {prefix}{public}\n"
    (Path(__file__).parent / "api.rst").write_text(text)


_write_api_page()

# One tutorial reads MNE's eegbci data set: use the copy among the test data, if any.
if folder := os.environ.get("MNE_RPPLV_DATA"):
    os.environ.setdefault("MNE_DATASETS_EEGBCI_PATH", str(Path(folder) / "data"))


def _reset_tutorial(gallery_conf, fname):
    """Keep the pages short, and let a warning fail its tutorial."""
    mne.set_log_level("warning")
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("error", UserWarning)
    warnings.filterwarnings("ignore", ".*non-interactive, and thus cannot be shown")


sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "auto_tutorials",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "reset_modules": ("matplotlib", _reset_tutorial),
    "download_all_examples": False,
}
suppress_warnings = ["config.cache"]  # The function above cannot be pickled.
