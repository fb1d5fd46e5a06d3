"""The error of a call that needs weights, where the input did not settle them."""


class UndecidedWeightsError(ValueError):
    """The edges carry numbers, and none is plainly the weight, or some edges lack it."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return (
            f"this needs weights, but {self.reason}; make the graph with weight= to name them, "
            "or with weight=False to count each edge as 1"
        )
