"""Formulas come back from a typeset manuscript as its source has them."""

import shutil
from pathlib import Path

import pytest
from support.typesetting import canonical, compare, one_source, typeset

from verify.documents import pdf
from verify.documents.document import Heading, Paragraph, Proof, Table, Theorem
from verify.documents.spans import formulas_in, text_of, walk

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
LAYOUTS = Path(__file__).with_name("layouts.tex")
PROSE = "This sentence only fills the column, so that its margins and its spacing can be told from it. " * 6


@pytest.mark.parametrize(("family", "columns"), [("Computer Modern", 1), ("Times", 2), ("PX", 2)])
def test_every_layout_comes_back(tmp_path, family, columns):
    result = compare(typeset(one_source([LAYOUTS], family, columns), tmp_path))
    assert (result.silent, result.marked, result.missed) == ([], [], [])
    assert result.same == result.displays == 15
    assert result.labels_same == result.labels > 4


def test_the_comparison_sees_a_difference():
    assert canonical(r"\dfrac ab_1^2 \le x'") == canonical(r"\frac{a}{b}^{2}_{1}\leq x^\prime")
    assert len({canonical(tex) for tex in (r"\frac{a}{b}c", r"\frac{a}{bc}", "x_{ij}", "x_ij", "x^{ij}")}) == 5


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    source = one_source([LAYOUTS, LAYOUTS, LAYOUTS]).replace(
        r"\begin{document}",
        r"\begin{document}\title{A model of hosts and vectors}\author{First Author \and Second Author}"
        r"\date{doi: 10.1234/abc.5}\maketitle",
    )
    return pdf.read(typeset(source, tmp_path_factory.mktemp("layouts")))


def test_front_matter(document):
    assert document.title == "A model of hosts and vectors"
    assert (document.authors, document.doi) == (("First Author", "Second Author"), "10.1234/abc.5")


def test_theorems_and_proofs_end_where_they_do(document):
    k, theorem = next((k, block) for k, block in enumerate(document.blocks) if isinstance(block, Theorem))
    proof, after = document.blocks[k + 1 : k + 3]
    assert theorem.label == "Theorem 1"
    assert text_of(theorem.blocks[-1].spans) == r"If $\mathcal{R}_{0} > 1$, it is unstable."
    assert isinstance(proof, Proof) and text_of(proof.blocks[-1].spans).endswith("coefficient is positive.")
    assert text_of(after.spans).startswith("This paragraph follows the proof.")


def test_a_table_has_its_cells(document):
    table = next(block for block in document.blocks if isinstance(block, Table))
    assert (table.label, text_of(table.caption)) == ("Table 1", "Values of the parameters.")
    assert [[text_of(cell) for cell in row] for row in table.rows] == [
        ["Parameter", "Meaning", "Value"],
        [r"$\beta$", "rate of transmission", "0.3"],
        [r"$\mu_{h}$", "natural mortality", r"$1.5 \times 10^{-5}$"],
        [r"$\gamma$", "rate of recovery", r"$\frac{1}{7}$"],
    ]


def test_prose_is_whole_and_without_running_heads(document):
    prose = " ".join(text_of(block.spans) for block in walk(document.blocks) if isinstance(block, Paragraph))
    assert "running head" not in prose and "- " not in prose.replace(" - ", "")
    assert prose.count("the following differential equations:") == 3
    assert [text_of(one.spans) for one in document.blocks if isinstance(one, Heading)][-1] == "6 Thresholds"


def test_each_formula_has_its_page_and_box(document):
    formulas = [formula for block in walk(document.blocks) for formula in formulas_in(block)]
    assert all(0 < f.place.box[0] < f.place.box[2] < 612 and 0 < f.place.box[1] < f.place.box[3] for f in formulas)
    assert {formula.place.page for formula in formulas} >= {1, 2, 3}


def formulas_of(body, tmp_path):
    source = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{PROSE}{body} {PROSE}"
    path = typeset(source + r"\end{document}", tmp_path)
    return [formula for block in walk(pdf.read(path).blocks) for formula in formulas_in(block)]


def test_a_layout_without_one_reading_is_marked(tmp_path):
    layouts = [
        r"R={\beta\atop\gamma}+1",  # a fraction without its bar
        r"M=\begin{pmatrix}a&b&c\\d&&f\end{pmatrix}",
        r"x=\left(\begin{array}{l}a+b\\+c\end{array}\right)y",
        r"z=\surd a+b",
    ]
    formulas = formulas_of(" and also ".join(rf"\[{layout}\]" for layout in layouts), tmp_path)
    assert len(formulas) >= len(layouts) and all(formula.doubt for formula in formulas)


def test_what_only_annotates_or_decorates_is_read_past(tmp_path):
    body = r"\[x=\underbrace{\beta SI}_{\text{new cases}}-\gamma I\] and \[\overset{\bullet}{S}=\overset{-}{a}\]"
    formulas = formulas_of(body, tmp_path)
    assert [(one.tex, one.doubt) for one in formulas] == [(r"x = \beta SI - \gamma I", ""), (r"\dot{S} = \bar{a}", "")]


def test_a_row_vector_is_no_product(tmp_path):
    formulas = formulas_of(r"\[x=[S\quad I\quad R]^T,\quad y=(a\,b+c)\]", tmp_path)
    assert [one.tex for one in formulas] == [r"x = \begin{bmatrix} S & I & R \end{bmatrix}^{T}, \quad y = (a b + c)"]


def test_a_formula_that_is_broken_over_a_line_is_whole(tmp_path):
    formulas = formulas_of(r"We have $R_0=\frac{\beta}{\gamma}+\linebreak\sigma<1$ (where $a=1$), and", tmp_path)
    assert [one.tex for one in formulas] == [r"R_{0} = \frac{\beta}{\gamma} + \sigma < 1", "a = 1"]
