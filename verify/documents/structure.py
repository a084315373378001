"""The structure that only the wording shows: theorems, proofs, captions and headings that are set as prose."""

import re
from collections.abc import Sequence
from dataclasses import replace

from verify.documents.document import (
    Block,
    Caption,
    Comment,
    Display,
    Formula,
    Heading,
    Paragraph,
    Proof,
    Spans,
    Table,
    Theorem,
    Unread,
)
from verify.documents.spans import joined, text_of

KINDS = {
    "Theorem": "theorem|teorema|théorème|satz",
    "Lemma": "lemma|lema|lemme",
    "Proposition": "proposition|proposición|proposição|proposizione",
    "Corollary": "corollary|corolario|corolário|corollaire|korollar",
}
NUMBER = r"(?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?\b|[IVX]+(?:\.\d+)*\b|[A-Z]\b(?=[.:])"
# "Theorem 2 shows" and "Theorem 2 (ii) gives" only mention one.
STATED = re.compile(
    rf"(?:\d+(?:\.\d+)*\.? )?(?=[A-Z])(?i:({'|'.join(KINDS.values())}))\b[ -]?((?>{NUMBER}))?"
    r"(?: ?[.:]-?(?!\d)| [-–—]|$| ?(?=[(\[])(?!\(\w{1,3}\) [a-z])| (?=[A-Z]))"
)
PROOF = re.compile(
    r"(?:\d+(?:\.\d+)*\.? )?(?:Proof|PROOF|Demostración|Demonstração|Prueba|Preuve|Démonstration|Beweis)"
    rf"(?: of (?:the )?(?i:{'|'.join(KINDS)})(?: ?\(?(?:{NUMBER})\)?)?)?(?: ?[.:]-?|$| (?=[A-Z(]))"
)
LATE_PROOF = re.compile(r"(?:(?<=[.:] )|(?<=\.))(?=(?:Proof|PROOF) ?[.:])")
OTHER = re.compile(r"(?:Remark|Definition|Example|Assumption|Conjecture)s?\b ?(?:\d|[.:]|$)")
PROVED = re.compile(r"(?:[□■∎◻◼▪☐]|\\(?:black)?square\$|\\Box\$|Q\.?E\.?D|(?:complet|end|finish)\w+ the proof)\W*$")
CONTINUES = re.compile(r"[a-z$•(\[,.;]|(?:\d{1,2}|[A-Z]|[IVX]+)[.)] |Case\b")
GOES_ON = re.compile(r"(?:Then|If|When|Moreover|Further(?:more)?|Otherwise|In addition|Here|Also|The|For|Assume)\b")
CAPTION = re.compile(rf"(?i:(table|fig)(?:ure|\.)?) ?((?>{NUMBER}))(?: ?[.:|–-](?!\d)|$| (?=[A-Z]))")
ALONE = re.compile(r"[ .,;]*\((\d{1,2}(?:\.\d+)?[a-z]?)\)")
LONGEST_STATEMENT = 4  # paragraphs before a proof that may still belong to the theorem


def structured(blocks: Sequence[Block], headings: bool = False) -> tuple[Block, ...]:
    """The blocks, with what their words mark as such made theorems, proofs and captions, and headings if asked."""
    flat = _with_captions([_as_display(part) for block in blocks for part in _cut_at_proof(block)])
    if headings and sum(isinstance(block, Heading) for block in flat) < 2:
        items = [_words(block).startswith("•") for block in flat]
        listed = [item and sum(items[max(0, k - 1) : k + 2]) > 1 for k, item in enumerate(items)]
        flat = [block if listed[k] else _as_heading(block) for k, block in enumerate(flat)]
    result: list[Block] = []
    i = 0
    while i < len(flat):
        block, words = flat[i], _words(flat[i])
        match = STATED.match(words) or PROOF.match(words)
        if not match or not isinstance(block, Paragraph | Heading):
            result.append(block)
            i += 1
            continue
        rest = _after(block.spans, match.end())
        own: list[Block] = [Paragraph(rest, block.place)] if rest else []
        if match.re is PROOF:
            end = _end_of_proof(flat, i)
            result.append(Proof((*own, *flat[i + 1 : end]), block.place))
        else:
            titled = isinstance(block, Heading) or bool(re.fullmatch(r"[(\[].*[)\]]\W*", text_of(rest)))
            end = _end_of_statement(flat, i, unfinished=titled or not rest)
            result.append(Theorem(theorem_label(match[1], match[2] or ""), (*own, *flat[i + 1 : end]), block.place))
        i = end
    return tuple(result)


def theorem_label(word: str, number: str) -> str:
    """The label in English, or nothing if the word is not that of a theorem, lemma, proposition or corollary."""
    kind = next((kind for kind, words in KINDS.items() if re.search(rf"\b({words})\b", word.lower())), "")
    return f"{kind} {number}".strip() if kind else ""


def _words(block: Block) -> str:
    return text_of(block.spans) if isinstance(block, Paragraph | Heading) else ""


def _after(spans: Spans, length: int) -> Spans:
    return joined([spans[0][length:], *spans[1:]]) if isinstance(spans[0], str) else spans


def _cut_at_proof(block: Block) -> list[Block]:
    if isinstance(block, Paragraph):
        for k, span in enumerate(block.spans):
            if isinstance(span, str) and (match := LATE_PROOF.search(span)):
                before, after = (
                    [*block.spans[:k], span[: match.start()]],
                    [span[match.start() :], *block.spans[k + 1 :]],
                )
                return [Paragraph(joined(part), block.place) for part in (before, after)]
    return [block]


def _as_display(block: Block) -> Block:
    """A paragraph that is one equation and its number."""
    match block:
        case Paragraph((Formula() as formula, str(after))) if "=" in formula.tex and (number := ALONE.fullmatch(after)):
            return Display((replace(formula, label=number[1]),))
    return block


def _opens(block: Block) -> bool:
    words = _words(block)
    return isinstance(block, Heading | Theorem | Proof) or any(one.match(words) for one in (STATED, PROOF, OTHER))


def _end_of_statement(blocks: Sequence[Block], start: int, unfinished: bool) -> int:
    limit = next((k for k in range(start + 1, len(blocks)) if _opens(blocks[k])), len(blocks))
    proved = limit < len(blocks) and (isinstance(blocks[limit], Proof) or bool(PROOF.match(_words(blocks[limit]))))
    near = proved and sum(isinstance(one, Paragraph) for one in blocks[start + 1 : limit]) <= LONGEST_STATEMENT
    unfinished = unfinished or _words(blocks[start]).endswith((":", ","))
    end = start + 1
    for k in range(start + 1, limit):
        block, words = blocks[k], _words(blocks[k])
        if isinstance(block, Paragraph) and not (
            unfinished or CONTINUES.match(words) or (near and GOES_ON.match(words))
        ):
            break
        if isinstance(block, Display) and not near and _words(blocks[k - 1]).endswith("."):
            break  # a proof that does not say so
        if isinstance(block, Paragraph | Display | Unread):
            end, unfinished = k + 1, words.endswith((":", ","))
    return end


def _end_of_proof(blocks: Sequence[Block], start: int) -> int:
    end = start + 1
    while end < len(blocks) and not _opens(blocks[end]) and not PROVED.search(_words(blocks[end - 1])[-60:]):
        end += 1
    while isinstance(blocks[end - 1], Comment):  # it speaks of what follows
        end -= 1
    return end


def _with_captions(blocks: list[Block]) -> list[Block]:
    taken = set()
    for k, block in enumerate(blocks):
        if not isinstance(block, Paragraph) or not (match := CAPTION.match(_words(block))):
            continue
        rest = _after(block.spans, match.end())
        if match[1].lower() == "fig":
            blocks[k] = Caption(rest, f"Figure {match[2]}", block.place)
            continue
        for j in (k + 1, k - 1):
            if 0 <= j < len(blocks) and isinstance(table := blocks[j], Table) and not table.label:
                blocks[j] = replace(table, label=f"Table {match[2]}", caption=rest)
                taken.add(k)
                break
    return [block for k, block in enumerate(blocks) if k not in taken]


def _as_heading(block: Block) -> Block:
    """In text without markup, a heading is a short paragraph in capitals, in title case or with a number."""
    line = re.sub(r"\$[^$]*\$", "", _words(block)).strip("• ")
    if not isinstance(block, Paragraph) or not 0 < len(line) < 70 or line[-1] in ".," or _opens(block):
        return block
    words = re.findall(r"[A-Za-z][a-z-]{3,}|[A-Z]{4,}", line)
    numbered = re.match(r"(\d+(\.\d+)*|[IVX]+)\.? +[A-Z]", line)
    if numbered or (len(words) > 1 and all(word[0].isupper() for word in words)):
        spans = _after(block.spans, _words(block).startswith("•"))
        return Heading(spans, 1 + (numbered[1].count(".") if numbered else 0), block.place)
    return block
