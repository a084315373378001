"""Comments from a file beside the document."""

import re

import pytest

from verify.documents.comments import beside, how_to_say, with_comments
from verify.documents.document import Comment, Display, Document, Formula, Paragraph, Place, Proof, Theorem
from verify.documents.reading import read
from verify.documents.spans import formulas_in, walk
from verify.papers.files import InputError


def paper(folder, format="PDF"):
    def place(page):
        return {"PDF": Place(page=page), "JATS": Place(element=f"p{page}"), "Word": Place()}[format]

    def shown(tex, page, label=""):
        return Display((Formula(tex, place(page), label),))

    def said(tex, page):
        return Paragraph((Formula(tex, place(page)),), place(page))

    blocks = (
        shown("a", 1, "1"), shown("b", 1, "2"), said("c", 1), shown("d", 2, "2"), shown("e", 2),
        Theorem("Theorem 1", (said("f", 2),), place(2)), Proof((said("g", 3),), place(3)),
        Theorem("Lemma", (said("h", 4),), place(4)), Theorem("Lemma", (said("i", 4),), place(4)),
    )  # fmt: skip
    return Document(str(folder / "paper.pdf"), format, blocks)


def commented(document, text):
    """The first formula after each comment."""
    beside(document.file).write_text(text)
    blocks = list(walk(with_comments(document).blocks))
    after = [[one.tex for block in blocks[k:] for one in formulas_in(block)] for k in range(len(blocks))]
    return "".join(after[k][0] for k, block in enumerate(blocks) if isinstance(block, Comment))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Equation (1): sure", "a"),
        ("\ufeff# why\r\neq. 1 : model eq:seir  # so\r\n", "a"),
        ("page 2, (2): skip", "d"),
        ("theorem 1: at endemic", "f"),
        ("page 2: model 2", "def"),
        ("page 2, display 2: sure", "e"),
        ("define N := S + I", "a"),
    ],
)
def test_a_comment_stands_before_its_place(tmp_path, line, expected):
    assert commented(paper(tmp_path), line) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Theorem 3: sure", "has no Theorem 3; did you mean 'Theorem 1'"),
        ("page 9: sure", "has no page 9"),
        ("Equation (2): sure", r"write `page 1, Equation \(2\)` or `page 2, Equation \(2\)`"),
        ("Section 2: sure", "not a place"),
        ("sure", "needs a place"),
        ("Theorem 1:", "must follow"),
    ],
)
def test_a_wrong_place_is_an_error_on_its_line(tmp_path, line, cause):
    with pytest.raises(InputError, match=rf"paper\.pdf\.epiverify:2: .*{cause}"):
        commented(paper(tmp_path), f"\n{line}")


@pytest.mark.parametrize("format", ["PDF", "JATS", "Word"])
def test_the_advised_line_reaches_its_formula(tmp_path, format):
    document = paper(tmp_path, format)
    for formula in (one for block in walk(document.blocks) for one in formulas_in(block)):
        assert commented(document, re.findall("`(.*)`", how_to_say(document, "sure", formula))[0]) == formula.tex


def test_a_source_takes_the_comment_itself(tmp_path):
    (tmp_path / "a.md").write_text("Words.\n\n**Theorem 1.** It is\nso if $x < 1$.")
    document = read(tmp_path / "a.md")
    (formula,) = formulas_in(document.blocks[1].blocks[0])
    assert how_to_say(document, "sure", formula) == "write `<!-- epiverify: sure -->` before line 3"
    beside(document.file).write_text("Theorem 1: sure")
    assert read(tmp_path / "a.md").blocks[1] == Comment("sure", Place(1, "a.md.epiverify"))
