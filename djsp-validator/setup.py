"""Build djsp-validator, which is djsp without the parts that need the large libraries."""

import re
import tomllib
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

LEFT_OUT = ("djsp.exact", "djsp.heuristics", "djsp.report.printing", "djsp.study")
THEIR_LIBRARIES = {"cloudpickle", "filelock", "matplotlib", "numba", "ortools", "rich", "scipy"}


class BuildWithStubs(build_py):
    """Put a module that says what to install in the place of each package that is left out.

    Python prefers a package to a module of the same name, so no stub can hide a full install.
    """

    def run(self) -> None:
        super().run()
        for package in LEFT_OUT:
            self.copy_file("stub.py", str(Path(self.build_lib, *package.split("."))) + ".py")


whole = tomllib.loads(Path("../pyproject.toml").read_text("utf-8"))
project, layout = whole["project"], whole["tool"]["setuptools"]
setup(
    name="djsp-validator",
    version=re.search(r'__version__ = "(.+)"', Path("../djsp/__init__.py").read_text("utf-8"))[1],
    description="Validate distributed job-shop schedules: djsp without its solvers",
    license=project["license"],
    python_requires=project["requires-python"],
    install_requires=[
        requirement
        for requirement in project["dependencies"]
        if re.match(r"[\w-]+", requirement)[0] not in THEIR_LIBRARIES
    ],
    extras_require={"sat": project["optional-dependencies"]["sat"]},
    entry_points={"console_scripts": [" = ".join(pair) for pair in project["scripts"].items()]},
    packages=[package for package in layout["packages"] if not package.startswith(LEFT_OUT)],
    package_dir={package: f"../{folder}" for package, folder in layout["package-dir"].items()},
    package_data=layout["package-data"],
    cmdclass={"build_py": BuildWithStubs},
)
