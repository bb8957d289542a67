"""This stands in for a part of djsp that djsp-validator leaves out."""

from djsp.model import DjspError


class NotInstalledError(DjspError, ImportError):
    """The command line shows it as any other error of djsp, and exits with 2."""


raise NotInstalledError(
    "this is djsp-validator, which has no solvers, studies or charts for print. To get them, run "
    "'pip uninstall djsp-validator', and install djsp itself: 'pip install .' in a clone, or its "
    "git URL without #subdirectory.",
    name=__name__,
)
