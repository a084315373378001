"""The subset of TeX that documents admit, and the breaking of long formulas."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify.errata.blocks import Document, Math, Part, Table, display, flat, is_typesettable, line, paragraph, prose
from verify.errata.formats import written
from verify.errata.layout import LINE, SHRINK, display_lines, width
from verify.errata.typesetting import read, write

SUM = " + ".join(rf"\alpha_{{{k}}} (\mu + \beta S)" for k in range(30))
WIDE = r"\begin{pmatrix} %s \end{pmatrix}"
LONG = {
    "sum": SUM,
    "fraction": rf"R_0 = \frac{{{SUM}}}{{{SUM}}} I",
    "root": rf"\sqrt{{\frac{{1}}{{{SUM}}}}}",
    "brackets": rf"\left( \frac{{a}}{{b}} + {SUM} \right)^{{2}}",
    "cells": WIDE % rf"{SUM} & 0 \\ 1 & {SUM}",
    "columns": WIDE % " & ".join([r"\mu + \gamma"] * 40),
    "number": "1234567890" * 30,
}


@pytest.mark.parametrize(
    "tex",
    [r"\input{x}", r"\def\a{}", "^^5cinput", "x^2^3", "x^2'", "{x", "x}", "a & b", r"a \\ b", "50%", "#", r"\left( x",
     r"\frac{a}", r"\text{\input}", r"\text{<b>}", r"\href{a}{b}", r"\end{document}", "{" * 500 + "}" * 500, "中"],
)  # fmt: skip
def test_what_is_outside_the_subset_stays_text(tex):
    assert prose(f"see ${tex}$") == (f"see ${tex}$",)


def test_prose():
    assert prose("$5 or $6") == ("$5 or $6",)
    assert prose(r"if $α₁ ≤ 1$") == ("if ", Math("α₁ ≤ 1"))
    assert write(read("α₁ ≤ 1")) == r"\alpha_1 \le 1"
    assert flat(prose(r"$\frac{\beta_{1} S^{*}}{\mu + 10.5} \ge -I^{2}$")) == "(beta_1 S^*)/(mu + 10.5) >= -I^2"


@given(st.lists(st.sampled_from([*"x2+-^_'{}()[]|* ", r"\frac", r"\sqrt", r"\left(", r"\right)", r"\mu ", r"\bar"])))
@settings(max_examples=300, derandomize=True, database=None, deadline=None)
def test_what_is_written_reads_the_same(tokens):
    if is_typesettable(tex := "".join(tokens)):
        assert read(write(read(tex))) == read(tex) or r"\sqrt" in tex


@pytest.mark.parametrize("name", LONG)
def test_long_formulas_are_broken_and_lose_nothing(name):
    lines = display_lines(LONG[name])
    assert len(lines) > 1 and max(width(read(one)) for one in lines) <= LINE * SHRINK
    assert "".join(lines).count(r"\mu") == LONG[name].count(r"\mu")


def test_a_broken_fraction_keeps_its_grouping():
    skeleton = re.findall(r"big+[lr]?(.)", " ".join(display_lines(LONG["fraction"])))
    assert "".join(skeleton) == "([]/[])"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_any_character_and_any_length_compile(tmp_path):
    codes = [*range(0x600), *range(0x1D00, 0x2300), *range(0xFB00, 0xFB07), *range(0x1D400, 0x1D800, 7), 0x1F600]
    text = " ".join(map(chr, codes))
    table = Table((("A", 0.3), ("B", 0.7)), tuple((line(Math(tex)), line("[x] " + "w" * 200)) for tex in LONG.values()))
    blocks = (paragraph(text), *map(display, LONG.values()), *(paragraph(Math(tex)) for tex in LONG.values()), table)
    (tmp_path / "all.tex").write_text(written(Document(("All",), (), (Part("Part", blocks),)), "latex"), "utf-8")
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all"], cwd=tmp_path, capture_output=True)
    assert log.returncode == 0 and b"Overfull" not in log.stdout, log.stdout[-3000:]
