"""How much of some manuscripts the reader finds, against a key and against transcriptions.

    python benchmarks/coverage.py FOLDER KEY.json [--texts FOLDER]

The key lists `manuscripts` (repo, path, infected, equations, definitions, r0_printed, r0_verdict) and `sbml` (repo,
path, events); each lies at FOLDER/repo/path. With --texts, each NAME.md there is compared with derivations/NAME.toml.
"""

import argparse
import json
import re
import subprocess
import sys
from collections import Counter
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from sympy import Expr, Rational, Symbol

from verify.algebra.numbers import approximate
from verify.drafting.loading import load
from verify.dynamics.model import Model
from verify.notation.names import loose
from verify.notation.operators import scalar
from verify.papers.files import InputError
from verify.papers.paper import Paper
from verify.papers.schema import Claim
from verify.papers.scope import Scope, definitions_of

DERIVATIONS = Path(__file__).parents[1] / "derivations"
ALIKE = 0.9  # a transcription mends conversion damage, so the two texts need not be equal
STEPS = ("relation", "formula")  # the kinds of the steps between the named results


def verdicts(path: Path) -> dict[str, str]:
    command = [sys.executable, "-m", "verify", "check", "--format", "json", str(path)]
    papers = json.loads(subprocess.run(command, capture_output=True, text=True, check=False).stdout)["papers"]
    return {claim["id"]: claim["verdict"] for claim in papers[0]["claims"]}


def value(expr: Expr, known: dict[str, Expr]) -> float:
    """At a point that depends on the names alone. The key's shorthand is put in, where the draft has a parameter."""
    expr = expr.xreplace({x: known[x.name] for x in expr.free_symbols if x.name in known})
    spread = {x: sum(k * ord(c) for k, c in enumerate(loose(x.name), 3)) for x in expr.free_symbols}
    return approximate(expr, {x: Rational(n % 89 + 20, 211) for x, n in spread.items()})


def same_model(model: Model, rates: dict[str, Expr], infected: list[str], known: dict[str, Expr]) -> bool:
    own = {x.name: rate for x, rate in model.rate.items()}
    return {x.name for x in model.infected} == set(infected) and all(
        name in own and abs(value(own[name], known) - value(rate, known)) < 1e-9 for name, rate in rates.items()
    )


def against_key(paper: Paper, entry: dict[str, Any], said: dict[str, str]) -> tuple[bool, bool]:
    shorthand = entry.get("definitions", {})
    words = re.findall(r"[A-Za-z]\w*", " ".join([*entry["equations"].values(), *shorthand.values()]))
    scope = Scope(None, [Symbol(x) for x in set(words) - set(shorthand)], [], definitions_of(shorthand))
    rates = {name: scalar(scope.read(text.replace("**", "^"))) for name, text in entry["equations"].items()}
    known = {name: scalar(scope.read(name)) for name in shorthand}
    first = next(iter(paper.models))
    numbers = [said[c.id] for c in paper.claims if c.kind == "r0" and (c.model or first).startswith(first)]
    # The key leaves R_0 open where the model is misprinted: then it must be found, and not be refuted.
    right = bool(numbers) and (
        set(numbers) == {"undecided"} if entry["r0_verdict"] == "unknown" else "confirmed" in numbers
    )
    # The draft holds a misprinted equation in its mended form, and what is printed as a claim against that.
    mended = {str(c.of) for c in paper.claims if c.kind == "derivative" and c.note and not c.model}
    rates = {name: rate for name, rate in rates.items() if name not in mended}
    return same_model(paper.models[first], rates, entry["infected"], known), right


def outline(claim: Claim) -> str:
    text = re.sub(r"\\(left|right|begin|end|[bpv]?matrix|quad)|[bpv]?matrix|[\s${}&\\]", "", "".join(claim.formulas))
    return text.removesuffix("=0")


def matches(written: list[Claim], drafted: list[Claim]) -> dict[str, Claim]:
    """Each transcribed claim with the drafted one that prints the same formula, one to one."""
    pairs = []
    for one in written:
        for other in drafted:
            texts = [
                text
                for text in (outline(other), outline(other).partition("=")[2])
                if abs(len(text) - len(outline(one))) < 40
            ]
            score = max(
                (SequenceMatcher(None, outline(one), text, autojunk=False).ratio() for text in texts), default=0
            )
            short = len(outline(one)) < 4 and one.kind != other.kind
            # One chain may give the same value to several quantities.
            rank = -score, one.kind != other.kind, -SequenceMatcher(None, one.label or "", other.label or "").ratio()
            pairs += [(rank, one.id, other.id, other)] * (score >= ALIKE and not short)
    found: dict[str, Claim] = {}
    for *_, key, _, other in sorted(pairs, key=lambda pair: pair[:3]):
        if key not in found and other not in found.values():
            found[key] = other
    return found


def against_transcription(paper: Paper, said: dict[str, str], path: Path, counts: Counter[str]) -> tuple[bool, bool]:
    written, true = load(path), verdicts(path)
    formulas = [
        claim
        for claim in written.claims
        if not claim.is_theorem and claim.kind not in ("stability", "existence", "dulac", "bifurcation", "invariant")
    ]
    found = matches(formulas, paper.claims)
    for claim in formulas:
        counts.update(
            [
                f"{group} {what}"
                for group in ["all", *["named"] * (claim.kind not in STEPS)]
                for what in ["claims", *["found"] * (claim.id in found)]
            ]
        )
        other = found.get(claim.id)
        if other and {said[other.id], true[claim.id]} == {"confirmed", "refuted"}:
            print(f"    line {other.line}: {said[other.id]}, but {claim.id} is {true[claim.id]} in the transcription")
        elif not other and "--missed" in sys.argv:
            print(f"    missed: {claim.id}")
    print(f"    {len(found)} of {len(formulas)} formula claims found")
    first = next(iter(paper.models.values()))
    model = any(
        same_model(first, {x.name: rate for x, rate in one.rate.items()}, [x.name for x in one.infected], {})
        for one in written.models.values()
    )
    numbers = [(said[found[c.id].id] if c.id in found else "", true[c.id]) for c in formulas if c.kind == "r0"]
    return model, bool(numbers) and all(a == b for a, b in numbers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("key", type=Path)
    parser.add_argument("--texts", type=Path)
    parser.add_argument("--missed", action="store_true", help="list the transcribed claims that are not found")
    arguments = parser.parse_args()
    key, counts = json.loads(arguments.key.read_text()), Counter[str]()
    documents: list[tuple[Path, Any]] = [(arguments.folder / e["repo"] / e["path"], e) for e in key["manuscripts"]]
    documents += [
        (text, path)
        for path in sorted(DERIVATIONS.glob("*.toml"))
        if arguments.texts and (text := arguments.texts / f"{path.stem}.md").exists()
    ]
    for path, truth in documents:
        try:
            paper, said = load(path), verdicts(path)
        except InputError as error:
            print(error)
            continue
        findings = [claim.line for claim in paper.claims if said[claim.id] in ("refuted", "ill-formed")]
        print(f"{path.name}: {dict(Counter(said.values()))}; findings at lines {findings}")
        model, number = (
            against_transcription(paper, said, truth, counts)
            if isinstance(truth, Path)
            else against_key(paper, truth, said)
        )
        print(f"    model {'right' if model else 'NOT right'}, R_0 {'rightly' if number else 'NOT rightly'} judged")
        counts.update(["model"] * model + ["r0"] * number)
    for entry in key.get("sbml", []):
        try:
            paper = load(arguments.folder / entry["repo"] / entry["path"])
            print(
                f"{Path(entry['path']).name}: loads, and names {len(paper.data.unchecked)} of {entry['events']} events"
            )
        except InputError as error:
            print(error)
    print(f"Of {len(documents)} documents: the right model in {counts['model']}, R_0 rightly judged in {counts['r0']}.")
    for group, what in (("all", "formula claims"), ("named", "of them that are not intermediate steps")):
        print(f"Found: {counts[f'{group} found']} of the {counts[f'{group} claims']} {what}.")


if __name__ == "__main__":
    main()
