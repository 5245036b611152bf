"""What the program's exit codes and warnings become."""


class InputError(ValueError):
    """An input, a key or a value is wrong. The message names the cause and what to do."""


class ProgramError(RuntimeError):
    """The program is missing or has failed, as on a full disk. A run can be resumed."""


class Stopped(ProgramError):
    """A run reached `max_time` or got a signal. It can be resumed."""


class OmbrosWarning(UserWarning):
    """Something to know before the result is trusted."""
