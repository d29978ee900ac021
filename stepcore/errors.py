"""The errors that a user can cause. The command prints their message and exits with code 2."""


class StepcoreError(Exception):
    """A mistake that the user can put right from the message alone."""


class InputError(StepcoreError, ValueError):
    """A job table, an option or a configuration is wrong."""


class LimitError(InputError):
    """An instance's times or costs are too large for whole numbers."""


class InputWarning(UserWarning):
    """A job table could be read, but the answer may be wrong for the user."""


class UnsupportedProblemError(StepcoreError):
    """The chosen method does not take this problem, or one of this size."""


class ScheduleError(StepcoreError, ValueError):
    """A schedule breaks a rule of its instance."""


class SolverError(RuntimeError):
    """A method contradicted itself. This is a defect of the method, never of the input."""
