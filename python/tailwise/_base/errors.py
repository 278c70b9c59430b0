"""The exceptions."""


class DataError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and the remedy."""


class Refusal(DataError):
    """The arguments do not go together, or not with data of this kind."""


class FitError(RuntimeError):
    """The input is sound, but the method has no estimate. `status` is as in a path."""

    def __init__(self, message: str, status: str = "no_optimum") -> None:
        super().__init__(message)
        self.status = status
