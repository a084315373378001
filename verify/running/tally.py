"""How many claims have each verdict."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from verify.claims.results import Report, Verdict


@dataclass(frozen=True)
class Tally:
    totals: dict[str, int]  # by verdict
    vacuous: int = 0  # among the confirmed
    queries: int = 0  # among the undecided

    @staticmethod
    def of(report: Report) -> "Tally":
        totals = {str(verdict): count for verdict, count in report.totals.items()}
        return Tally(totals, sum(result.vacuous for result in report.results), len(report.queries))

    @staticmethod
    def joined(tallies: Iterable["Tally"]) -> "Tally":
        totals, vacuous, queries = Counter[str](), 0, 0
        for one in tallies:
            totals.update(one.totals)
            vacuous, queries = vacuous + one.vacuous, queries + one.queries
        return Tally(dict(totals), vacuous, queries)

    @property
    def has_findings(self) -> bool:
        return any(count and Verdict(verdict).is_finding for verdict, count in self.totals.items())

    def __str__(self) -> str:
        """What is confirmed only vacuously is counted apart."""
        confirmed = self.totals.get(Verdict.CONFIRMED, 0) - self.vacuous
        counts = {"confirmed": confirmed, "vacuous": self.vacuous} | {
            verdict: count for verdict, count in self.totals.items() if verdict != Verdict.CONFIRMED
        }
        text = ", ".join(f"{count} {word}" for word, count in counts.items() if count) or "no claims"
        return f"{text} ({self.queries} {'query' if self.queries == 1 else 'queries'})" if self.queries else text
