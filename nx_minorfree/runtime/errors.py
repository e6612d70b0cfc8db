"""Errors whose cause can be quoted without their advice."""


class Refusal(Exception):
    """A computation that is not carried out. Its message is the `reason`, then any `remedy`."""

    def __init__(self, reason: object = "", remedy: str = "") -> None:
        super().__init__(f"{reason}; {remedy}" if remedy else reason)
        self.reason, self.remedy = str(reason), remedy
