"""LaTeX, Markdown and plain text as a Document."""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from verify.documents.document import Comment, Display, Heading, Paragraph, Proof, Table, Theorem, Unread
from verify.documents.reading import read
from verify.documents.spans import text_of, walk
from verify.papers.files import InputError

MANUSCRIPTS = Path(__file__).parents[1] / "manuscripts"


@pytest.fixture
def blocks(tmp_path):
    def of(text, name="paper.tex", kind=object):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return [block for block in walk(read(tmp_path / name).blocks) if isinstance(block, kind)]

    return of


def rows(displays):
    return [row.tex.replace(" ", "") for display in displays for row in display.rows]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tex", r"\begin{eqnarray*} S' &=& -aSI \\[2pt] I' &=& aSI \end{eqnarray*}"),
        ("a.tex", r"\[\begin{cases} S' = -aSI \\ I' = aSI \end{cases}\]"),
        ("a.tex", r"\[\left\{{\begin{array}{l}{S' = -aSI}\\{I' = aSI}\end{array}}\right.\]"),
        ("a.tex", r"\[\left.\begin{aligned} S' &= -aSI \\ I' &= \underbrace{aSI}_\text{new} \end{aligned}\right\}\]"),
        (
            "a.tex",
            r"\def\b{\begin{equation}}\def\e{\end{equation}}\newcommand{\f}[2][a]{#1#2I}\b S'=-\f S\e $$I'=\f{S}$$",
        ),
        (
            "a.tex",
            r"\iffalse $$S' = 0$$ \fi \begin{verbatim} $ \end{verbatim} 5\% $$\eqalign{S' &= -aSI \cr I' &= aSI}$$",
        ),
        ("a.md", "It costs $5 or $6.\n\n```math\nS' = -aSI \\\\\nI' = aSI\n```\n"),
        ("a.qmd", "$$\nS' = -aSI\nI' = aSI\n$$ {#eq-model}\n```{r}\nx = 1\n```"),
        ("a.md", "```\nS' = -aSI\nI' = aSI  # infection\n```"),
        ("a.md", "$S' = -aSI$, (1a)\n\n$I' = aSI$ (1b)"),
        ("a.txt", "The model is\nS' = -a S I   (1)\nI' = aSI  (2)"),
    ],
)
def test_layouts_give_the_same_rows(blocks, name, text):
    assert rows(blocks(text, name, Display)) == ["S'=-aSI", "I'=aSI"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dS/dt = -beta*S*I", r"\frac{dS}{dt}=-\beta\cdotS\cdotI"),
        ("R0 = sqrt(b1*k_h/(mu+g)**2)", r"R_{0}=\sqrt{b_{1}\cdotk_{h}/(\mu+g)^{2}}"),
        ("dSick/dt = rate*Sick", r"\frac{d\mathit{Sick}}{dt}=\mathit{rate}\cdot\mathit{Sick}"),
        ("S'[t] == u n - B S[t] I[t]/n,", "S'(t)=un-BS(t)I(t)/n"),
        ("S* = 1/R0", r"S^*=1/R_{0}"),
        (r"\frac{dS(t)}{dt}=-aS(t)I(t)", r"\frac{dS(t)}{dt}=-aS(t)I(t)"),
        (
            r"$$\frac{d}{dt} {Sick}{\left(t \right)} = - Sick \alpha$$",
            r"\frac{d}{dt}\mathit{Sick}(t)=-\mathit{Sick}\alpha",
        ),
        (
            r"$$J = \left[\begin{array}{cc} a & b \\ \\ c & d \\ \end{array}\right]$$",
            r"J=\begin{bmatrix}a&b\\c&d\end{bmatrix}",
        ),
        (
            r"$$T = \begin{cases} r & I = 0 \\ k & \text{else} \end{cases}$$",
            r"T=\begin{cases}r&I=0\\k&\text{else}\end{cases}",
        ),
        (r"\begin{align*} a &= 1 & b &= 2 \mbox{ if $c > 0$} \end{align*}", r"a=1\quadb=2\text{if}c>0"),
    ],
)
def test_a_row_is_plain_latex(blocks, text, expected):
    assert rows(blocks(text, "a.md", Display)) == [expected]


def test_subscripts_that_were_lost_in_pasting(blocks):
    found = rows(blocks("dSh/dt = -βhShIh\ndIh/dt = βhShIh - μ1hIh", "a.txt", Display))
    assert found[1] == r"\frac{dI_{h}}{dt}=\beta_{h}S_{h}I_{h}-\mu_{1h}I_{h}"


def test_numbers_and_references_are_those_that_latex_prints(blocks):
    text = r"""\newtheorem{res}{Theorem}[section]\newtheorem{rem}[res]{Remark}\numberwithin{equation}{section}
    \begin{document}\section{A}\section{B} See \eqref{b}, \ref{all}, \cref{t} and Table~\ref{v}.
    \begin{align} a &= 1 \nonumber \\
      &+ 2 \\
      b &= 2 \label{b} \\ c &= 3 \tag{*} \end{align}
    \begin{subequations}\label{all}\begin{gather} d = 1 \\ e = 2 \end{gather}\end{subequations}
    \begin{rem} Words. \end{rem} \begin{res}[Case $p = 0$]\label{t} It holds. \end{res}
    \begin{table}\begin{tabular}{|l|l|} \hline $a$ & 0.5 \\ \multicolumn{1}{c}{$b$} & 2 \end{tabular}
    \caption{Values}\label{v}\end{table}
    \appendix\section{C}\begin{equation} f = 1 \end{equation}\end{document}"""
    labels = [(row.label, row.place.line) for display in blocks(text, kind=Display) for row in display.rows]
    assert labels == [("", 3), ("2.1", 4), ("2.2", 5), ("*", 5), ("2.3a", 6), ("2.3b", 6), ("A.1", 10)]
    assert [text_of(one.spans) for one in blocks(text, kind=Paragraph)] == [
        "See (2.2), 2.3, Theorem 2.2 and Table 1.",
        "Remark 2.1. Words.",
        "(Case $p = 0$) It holds.",
    ]
    (table,) = blocks(text, kind=Table)
    assert (table.label, [list(map(text_of, row)) for row in table.rows]) == ("Table 1", [["$a$", "0.5"], ["$b$", "2"]])


def test_markdown_theorems_tables_and_comments(blocks):
    text = (
        "# Results\n<!-- epiverify: sure -->\n**Theorem 2.** *If* R_0 < 1, then\n\n- $E^*$ is stable.\n\n"
        "*Proof.* Clear. □\n\nTheorem 2 shows it.\n\nTable 3: Values\n\n| a | b |\n| - | - |\n| $|x|$ | 2 |\n"
    )
    found = blocks(text, "a.md")
    assert [type(one) for one in found] == [
        Heading,
        Comment,
        Theorem,
        Paragraph,
        Paragraph,
        Proof,
        Paragraph,
        Paragraph,
        Table,
    ]
    assert (found[1].text, found[2].label, found[2].place.line) == ("sure", "Theorem 2", 3)
    assert text_of(found[3].spans) == "If $R_{0} < 1$, then"
    assert (found[-1].label, text_of(found[-1].rows[1][0])) == ("Table 3", "$|x|$")


def test_included_files_keep_their_lines_and_stay_within_the_folder(blocks, tmp_path):
    blocks("\\[ R_0 = 2 \\]", "outside.tex")
    blocks("\\newcommand{\\Rb}{R_0}", "paper/mine.sty")
    blocks("\n\n\\[ \\Rb = 1 \\]", "paper/part.tex")
    (tmp_path / "paper" / "link.tex").symlink_to(tmp_path / "outside.tex")
    text = "\\usepackage{mine}\\include{part}\n\\input{../outside}\n\\input link"
    (display,) = blocks(text, "paper/main.tex", Display)
    assert (rows([display]), display.rows[0].place[:2]) == (["R_0=1"], (3, "part.tex"))
    assert [one.place.line for one in blocks(text, "paper/main.tex", Unread)] == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\\def\\a{\\b}\\def\\b{\\a}\n\\a", "never finishes"),
        (r"\newcommand{\a}[1]{\a{#1#1}}\a{x}", "never finishes"),
        (r"\input{paper}", "includes itself"),
    ],
)
def test_what_never_ends_is_refused(blocks, text, cause):
    with pytest.raises(InputError, match=cause):
        blocks(text)


@pytest.mark.parametrize("seed", range(20))
def test_damage_leaves_every_row_on_a_line_of_the_file(blocks, seed):
    chance = random.Random(seed)
    source = chance.choice(sorted(path for path in MANUSCRIPTS.iterdir() if path.suffix in (".tex", ".md")))
    pieces = re.findall(r"\\[A-Za-z]+|.", source.read_text(), re.DOTALL)
    for _ in range(chance.choice([3, 30, 100])):
        at = chance.randrange(len(pieces))
        pieces[at : at + chance.randrange(3)] = chance.choices(pieces, k=chance.randrange(3))
    displays = []
    with suppress(InputError):
        displays = blocks("".join(pieces), source.name, Display)
    assert all(1 <= row.place.line <= pieces.count("\n") + 1 for display in displays for row in display.rows)
