"""Run the benchmarks: ``python -m benchmarks [speed | validation | KIND.NAME ...]``."""

import argparse
import importlib
import pkgutil
from pathlib import Path

import mne

from .harness import MissingData


def main():
    available = [
        f"{kind}.{module.name}"
        for kind in ("speed", "validation")
        for module in pkgutil.iter_modules([str(Path(__file__).parent / kind)])
        if not module.name.startswith("_")
    ]
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", epilog="Benchmarks: " + ", ".join(available)
    )
    parser.add_argument("names", nargs="*", default=["speed"])
    mne.set_log_level("error")
    for wanted in parser.parse_args().names:
        names = [name for name in available if wanted in (name, name.split(".")[0])]
        if not names:
            parser.error(f"no benchmark {wanted!r}; choose from {', '.join(available)}")
        for name in names:
            print(f"\n# {name}", flush=True)
            try:
                importlib.import_module(f"benchmarks.{name}").main()
            except MissingData as error:
                print(f"Skipped: {error}")


if __name__ == "__main__":
    main()
