"""Sphinx settings."""

import importlib
import os
import warnings
from pathlib import Path

import mne

import mne_rpplv

project = "mne-rpplv"
copyright = "2026, the mne-rpplv developers"
release = mne_rpplv.__version__

extensions = [
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
html_theme = "pydata_sphinx_theme"
html_title = project
html_theme_options = {"header_links_before_dropdown": 8, "navigation_depth": 2}
html_show_sourcelink = False

autodoc_typehints = "none"
numpydoc_show_class_members = False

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
