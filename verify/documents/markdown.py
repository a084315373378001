"""Markdown and plain text as LaTeX. Every line stays where it was."""

import re

from verify.documents.macros import blanked
from verify.documents.pasted import equation_in, is_rate

DIRECTIVE = re.compile(r"\s*%*\s*epiverify\s*:(.*)", re.IGNORECASE | re.DOTALL)
RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(?:[|+]\s*:?-+:?\s*)+\|?\s*")
CELL = re.compile(r"(?:\$[^$]*\$|\\.|[^|])*")
MATHEMATICS = re.compile(
    r"(?s)\$\$.*?\$\$|\\\[(?:(?!(?<!\\)\\\[).)*?\\\]|\\begin\{(\w+\*?)\}(?:(?!\\begin\{\1\}).)*?\\end\{\1\}"
)
DIVISIONS = {"thm": "theorem", "lem": "lemma", "prp": "proposition", "cor": "corollary"}
DIVISION = re.compile(r"[#.](?:(thm|lem|prp|cor)-[\w-]+|(theorem|lemma|proposition|corollary|proof)\b)")
INLINE = [
    (r"\$`([^`\n]+)`\$", r"$\1$"),
    (r"\\\\\((.{1,300}?)\\\\\)", r"$\1$"),
    (r"\$\$ *\{#([\w:-]+)[^{}\n]*\}", r"\\label{\1}$$"),
    (r"\(\\?#(eq:[\w-]+)\)", r"\\label{\1}"),
    (r"\\@ref\((eq:[\w:-]+)\)|@(eq-[\w-]*\w)", r"\\eqref{\1\2}"),
    (r"\\@ref\(([\w:-]+)\)", r"\\ref{\1}"),
    (r"@((?:thm|lem|prp|cor)-[\w-]*\w)", r"\\autoref{\1}"),
    (r"!\[[^\[\]\n]*\]\([^()\n]*\)", ""),
    (r"\[([^\[\]\n]*)\]\((?:https?:|#)[^()\s]*\)", r"\1"),
    (r"(?i)</?(?:p|b|i|em|strong|br|div|span|center|a|img)(?: [a-z-]+=[^<>\n]*)?/?>", " "),
    (r"(?m)^\\n$", ""),
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&amp;", "&"),
    ("&nbsp;", " "),
]


def as_latex(text: str) -> tuple[list[str], dict[int, list[str]]]:
    """The lines, and the `epiverify:` comments by the index of their line."""
    lines = text.split("\n")
    _front_matter(lines)
    _blocks(lines)
    text, comments = _without_comments("\n".join(lines))
    for pattern, replacement in INLINE:
        text = re.sub(pattern, replacement, text)
    text = re.sub(r"(?<!`)`([^`\n]+)`", lambda match: match[1] if is_rate(match[1]) else "code", text)
    lines = text.split("\n")
    _divisions(lines)
    _tables(lines, MATHEMATICS.sub(lambda match: blanked(match[0]) or match[0], text).split("\n"))
    return lines, comments


def _front_matter(lines: list[str]) -> None:
    end = next((i for i, line in enumerate(lines[1:200], 1) if line.rstrip() in ("---", "...")), 0)
    for i, line in enumerate(lines[: end + 1] if end and lines[0].rstrip() == "---" else []):
        field = re.match(r"(title|author):\s*[\"']?(\w.*?)[\"']?\s*$", line)
        lines[i] = rf"\{field[1]}{{{field[2]}}}" if field else line if "command" in line or r"\def" in line else ""
        lines[i] = lines[i].lstrip(" -")


def _blocks(lines: list[str]) -> None:
    from markdown_it import MarkdownIt

    shown = MATHEMATICS.sub(lambda match: blanked(match[0]) or match[0], "\n".join(lines)).split("\n")
    # Only the blocks are wanted: Markdown's inline rules would mangle the mathematics.
    for token in MarkdownIt("commonmark").disable(["inline", "lheading", "html_block"]).parse("\n".join(lines)):
        first, end = token.map or (0, 0)
        if token.type == "fence":
            closed = end - first > 1 and lines[end - 1].strip(" >").startswith(token.markup)
            lines[first:end] = _fenced(token.info.strip(), lines[first + 1 : end - closed])[: end - first]
        elif token.type == "code_block" and shown[first] and not re.search(r"[$\\=]", token.content):
            lines[first:end] = [""] * (end - first)
        elif token.type == "heading_open":
            heading = re.sub(r"[{][#.-].*[}]", "", lines[first]).strip("#*> ")
            lines[first] = rf"\{'sub' * (len(token.markup) - 1)}section*{{{heading}}}"
        elif token.type == "hr":
            lines[first] = ""
        elif token.type == "list_item_open" and shown[first]:
            lines[first] = re.sub(r"^[\s>]*[-*+] |^[\s>]*(?=\d+[.)] )", r"\\item ", lines[first])
        elif token.type == "blockquote_open" and shown[first]:
            lines[first:end] = [re.sub(r"^\s*> ?", "", line) for line in lines[first:end]]


def _fenced(language: str, lines: list[str]) -> list[str]:
    """Of a block of code, what is mathematics; with the lines of the fences."""
    name = language.strip("{}= ").lower()
    equations = [bool(equation_in(line)) for line in lines]
    delimited = any(re.search(r"\$|\\\[|\\begin\{(?:equation|align|eqnarray|gather)", line) for line in lines)
    if name in ("latex", "tex") and (delimited or "=" in language):
        return ["", *lines, ""]
    if name == "math" or (name in ("latex", "tex") and any(equations)):
        return ["$$", *lines, "$$"]
    if name in ("", "text", "txt", "plain", "plaintext"):
        wanted = any(map(is_rate, lines)) or all(
            one or not line.strip() for one, line in zip(equations, lines, strict=True)
        )
    else:
        wanted = any(is_rate(line) and "/" in line.partition("=")[0] for line in lines)
    bare = [re.sub(r"\s+(?:#|//|%).*", "", line) for line in lines]
    return ["", *(line if wanted and (equation_in(line) or re.match(r"\s+[-+]", line)) else "" for line in bare), ""]


def _without_comments(text: str) -> tuple[str, dict[int, list[str]]]:
    kept, comments, at, line = [], dict[int, list[str]](), 0, 0
    while (start := text.find("<!--", at)) >= 0 and (end := text.find("-->", start)) >= 0:
        line += text.count("\n", at, start)
        if directive := DIRECTIVE.match(text[start + 4 : end]):
            comments.setdefault(line, []).append(directive[1])
        kept += [text[at:start], blanked(text[start:end])]
        line, at = line + text.count("\n", start, end), end + 3
    return "".join([*kept, text[at:]]), comments


def _divisions(lines: list[str]) -> None:
    """The theorems and proofs of Quarto and bookdown."""
    opened: list[str] = []
    for i, line in enumerate(lines):
        if re.fullmatch(r":::+\s*", line):
            name = opened.pop() if opened else ""
            lines[i] = rf"\end{{{name}}}" if name else ""
        elif line.startswith(":::"):
            match = DIVISION.search(line)
            opened.append((DIVISIONS.get(match[1]) or match[2]) if match else "")
            key = re.search(r"#([\w:-]+)", line)
            lines[i] = rf"\begin{{{opened[-1]}}}" + (rf"\label{{{key[1]}}}" if key else "") if match else ""


def _tables(lines: list[str], prose: list[str]) -> None:
    """Tables with bars, and those whose cells are parted by tabs. `prose` lacks the lines of displays."""
    i = 0
    while i < len(lines) - 1:
        barred = "|" in prose[i] and bool(RULE.fullmatch(prose[i + 1]) or re.fullmatch(r"\|.*\|\s*", prose[i]))
        end = i
        while end < len(lines) and ("|" if barred else "\t") in prose[end].strip() and not equation_in(prose[end]):
            end += 1
        if end - i >= (2 if barred else 3):
            for k in range(i, end):
                cells = _cells(lines[k]) if barred else lines[k].split("\t")
                row = " & ".join(re.sub(r"(?<!\\)&", r"\\&", cell) for cell in cells)
                lines[k] = "" if RULE.fullmatch(lines[k]) else row + r" \\"
            lines[i], lines[end - 1] = r"\begin{tabular}{}" + lines[i], lines[end - 1] + r"\end{tabular}"
        i = max(end, i + 1)


def _cells(line: str) -> list[str]:
    line, cells, at = line.strip().removeprefix("|").removesuffix("|"), [], 0
    while at <= len(line) and (match := CELL.match(line, at)):
        cells.append(match.group())
        at = match.end() + 1
    return cells
