"""djsp's build backend is setuptools, with one more setting: `subdirectory`.

pre-commit always installs a repository's root. With the setting, the hook gets djsp-validator.
"""

import os

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings=None):
    _enter_project(config_settings)
    return build_meta.get_requires_for_build_wheel(config_settings)


def prepare_metadata_for_build_wheel(metadata_directory, config_settings=None):
    _enter_project(config_settings)
    return build_meta.prepare_metadata_for_build_wheel(metadata_directory, config_settings)


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    _enter_project(config_settings)
    return build_meta.build_wheel(wheel_directory, config_settings, metadata_directory)


def _enter_project(config_settings):
    """An installer calls each hook in a process of its own, so there is no need to go back."""
    os.chdir((config_settings or {}).get("subdirectory", "."))
