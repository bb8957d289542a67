"""What djsp raises and warns of."""


class DjspError(Exception):
    """The base of every error that a user can cause."""


class InputError(DjspError, ValueError):
    """A file, value or option is wrong. The command line exits with 2."""


class SolverError(DjspError):
    """The chosen method could give no schedule. The command line exits with 3."""


class DjspWarning(UserWarning):
    """Something was rounded, assumed or left unused."""
