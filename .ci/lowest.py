"""Print the lowest version of each package that pyproject.toml allows, as pip's requirements."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["formats"], *extras["view"]]:
    name, version = re.match(r"([\w-]+)>=([\d.]+)", requirement).groups()
    # NEURON's first releases of 8.2 were built for NumPy 1.
    print(f"{name}=={version}{'.*' * (name == 'neuron')}")
