"""Claims for a general number of groups: a failure with 2 or 3 refutes, and success there proves nothing."""

from dataclasses import replace

from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.papers.families import SIZES, general_size
from verify.papers.paper import Paper


def for_general_size(paper: Paper, index: int, result: Result) -> Result:
    """`result` is that of the claim with the fewest groups."""
    claim = paper.claims[index]
    letter = general_size(paper.data.models[paper.model_of(claim).name])
    if paper.larger is None or letter is None:
        return result
    if result.verdict == Verdict.REFUTED:
        return _failing(result, letter, SIZES[0])
    if result.verdict != Verdict.CONFIRMED:
        return result
    own, ledger, tried = {one.id for one in paper.claims}, Ledger(paper.larger, ()), list(SIZES)
    family = claim.id.partition("[")[0]
    is_last = all(later.id.partition("[")[0] != family for later in paper.claims[index + 1 : index + 2])
    name = paper.model_of(claim).name
    if paper.larger.models[name].states == paper.models[name].states:
        tried = tried[:1]  # the file has written out its families for two groups
    for k, other in enumerate(paper.larger.claims if tried[1:] else ()):
        if other.id == claim.id or (is_last and other.id not in own and other.id.partition("[")[0] == family):
            found = fairly_judged(ledger, k)
            if found.verdict == Verdict.REFUTED:
                return _failing(replace(found, claim=claim, groups=SIZES[1]), letter, SIZES[1])
            tried = tried if found.verdict == Verdict.CONFIRMED else tried[:1]
    sizes = " and ".join(f"${letter} = {size}$" for size in tried)
    return Result(claim, Verdict.UNDECIDED, f"it holds for {sizes}; a general ${letter}$ is not proved")


def _failing(result: Result, letter: str, size: int) -> Result:
    said = f"it fails for ${letter} = {size}$"
    return replace(result, reason=f"{said}: {result.reason}" if result.reason else said)
