"""Plants one-edit errors in the confirmed formulas of documents, one at a time, and counts what becomes of them.

    python -m benchmarks.planted_documents [--each N] [--seed S] FILE...

An edit changes a sign, a symbol or an exponent, or drops a factor or a term. It counts only if the claim, as it was
drafted from the unchanged document, is then refuted. The whole draft is made anew for each.
"""

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from verify.algebra.decide import Effort
from verify.claims.checking import check_claims
from verify.claims.context import Context
from verify.claims.judging import judge
from verify.claims.ledger import Ledger
from verify.claims.results import Verdict
from verify.documents.reading import read
from verify.drafting.draft import drafted, text_of
from verify.notation.names import Name
from verify.papers.files import InputError
from verify.papers.loading import read_paper
from verify.papers.schema import Claim


def edits(context: Context) -> Iterator[tuple[str, str]]:
    """Each sort of edit with the formula after it."""
    text, parameters = context.claim.formulas[0], [x.name for x in context.analysis.model.parameters]
    for node in context.tree().walk():
        start, end = node.span
        if node.shape == "signed" and text[start] in "+-":
            yield "sign", text[:start] + "+-"[text[start] == "+"] + text[start + 1 :]
            yield "term", text[:start] + text[end:]
        if node.shape == "name" and node.text in parameters:
            other = parameters[(parameters.index(node.text) + 1) % len(parameters)]
            yield "symbol", f"{text[:start]} {Name.of(other).latex()} {text[end:]}"
            yield "exponent", f"{text[:end]}^{{2}}{text[end:]}"
        for factor in node.children if node.shape == "product" and not node.text else ():
            yield "factor", f"{text[: factor.span[0]]} {text[factor.span[1] :]}"


def refuted_edit(context: Context, rng: random.Random) -> tuple[str, str] | None:
    options = list(edits(context))
    for sort, printed in rng.sample(options, min(6, len(options))):
        claim = context.claim.model_copy(update={"printed": printed})
        if judge(replace(context, claim=claim, effort=Effort.QUICK)).verdict == Verdict.REFUTED:
            return sort, printed
    return None


def place(claim: Claim) -> tuple[object, ...]:
    return claim.source, claim.line, claim.page, claim.box, claim.element


def outcomes(path: Path, each: int, rng: random.Random) -> Iterator[tuple[Claim, str, str]]:
    document = read(path)
    paper = read_paper(drafted(text_of(document)))
    ledger, before = Ledger(paper, []), [(place(one), one.formulas) for one in paper.claims]
    for index in rng.sample(range(len(paper.claims)), len(paper.claims)):
        claim, context, text = paper.claims[index], ledger.context(index), text_of(document)
        side = str(claim.printed).strip("$")
        found = [
            one for one in text.statements if side in one.sides and _is_at(claim, one.places[one.sides.index(side)])
        ]
        if len(found) != 1 or claim.compare != "=" or claim.kind == "value":
            continue
        result = judge(context)
        if result.verdict != Verdict.CONFIRMED or result.vacuous or not (edit := refuted_edit(context, rng)):
            continue
        sides = tuple(edit[1].strip("$ ") if one == side else one for one in found[0].sides)
        text.statements[found[0].rank] = replace(found[0], sides=sides)
        changed = read_paper(drafted(text))
        wrong = edit[1].strip("$ ")
        ids = [one.id for one in changed.claims if (place(one), one.formulas) not in before]
        results = [one for one in check_claims(changed, ids) if one.id in ids] if ids else []
        said = {
            "finding"
            if r.verdict.is_finding
            else "query"
            if r.query
            else str(r.verdict) * (wrong in r.claim.formulas[0])
            for r in results
        }
        yield claim, wrong, next((one for one in ("finding", "query", "confirmed") if one in said), "missed")
        if not (each := each - 1):
            return


def _is_at(claim: Claim, there: tuple[object, ...]) -> bool:
    return (claim.line, claim.source, claim.page) == tuple(there[:3]) and claim.element == there[4]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--each", type=int, default=5, help="errors for each document")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    counts: Counter[str] = Counter()
    for path in arguments.files:
        try:
            for claim, wrong, outcome in outcomes(path, arguments.each, random.Random(f"{arguments.seed} {path.name}")):
                counts[outcome] += 1
                if outcome in ("missed", "confirmed"):
                    print(f"{path.name}: {outcome}: {claim.where} ({claim.kind}): {wrong[:150]}", flush=True)
        except InputError as error:
            print(error)
    print(
        f"{counts.total()} planted: "
        + ", ".join(f"{counts[one]} {one}" for one in ("finding", "query", "missed", "confirmed"))
    )


if __name__ == "__main__":
    main()
