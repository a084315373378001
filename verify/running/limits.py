"""How much time and memory one step of a task may take."""

from dataclasses import dataclass

MOST = 1e6  # seconds or megabytes; the system's timers and limits overflow not far above


@dataclass(frozen=True)
class Limits:
    """Bounds on one claim or one derived quantity: seconds of processor time, and megabytes that its process gains."""

    seconds: float = 60
    megabytes: float = 2000

    def __post_init__(self) -> None:
        if not (0 < self.seconds <= MOST and 0 < self.megabytes <= MOST):
            raise ValueError(f"limits of time and memory must be above 0 and at most {MOST:,.0f}")

    def at_least(self, other: "Limits") -> "Limits":
        return Limits(max(self.seconds, other.seconds), max(self.megabytes, other.megabytes))

    @property
    def out_of_time(self) -> str:
        return f"it was stopped at the time limit of {self.seconds:g} s"

    @property
    def out_of_memory(self) -> str:
        return f"it was stopped at the memory limit of {self.megabytes:g} MB"


class Share(Limits):
    """What one step may take of the time for a whole document."""

    @property
    def out_of_time(self) -> str:
        return "it was stopped at its share of the document's time limit; --timeout gives each claim a limit of its own"


def share(spent: float, limits: Limits) -> Limits:
    """A third of what is left, so that an early hard claim starves no later one. Most take a hundredth of that."""
    least = LEAST_SHARE if spent < LATE else LAST_SHARE
    return Share(min(max((DOCUMENT - spent) / 3, least), LARGEST_SHARE), limits.megabytes)


DOCUMENT, LATE = 35.0, 42.0  # seconds
LARGEST_SHARE, LEAST_SHARE, LAST_SHARE = 10.0, 1.0, 0.3
DEFAULT = Limits()
# A limit meant for single claims should not make their whole file unusable.
WHOLE_FILE = Limits(20, 500)
