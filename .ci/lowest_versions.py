"""Print pip constraints that pin each requirement in setup.cfg to its floor."""

import configparser
import re
from pathlib import Path

config = configparser.ConfigParser()
config.read(Path(__file__).parents[1] / "setup.cfg")
extras = config["options.extras_require"]
for_users = [config["options"]["install_requires"], extras["bids"], extras["dask"]]
for requirement in "\n".join(for_users).split():
    found = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement)
    if found is None:
        raise SystemExit(f"Give {requirement} a floor in setup.cfg, as in name>=1.2.")
    print(f"{found[1]}=={found[2]}")
