"""JATS and Word as a Document."""

import zipfile

import pytest

from verify.documents.document import Comment, Display, Heading, Paragraph, Proof, Table, Theorem, Unread
from verify.documents.markup import word
from verify.documents.reading import is_document, read
from verify.documents.spans import formulas_in, text_of, walk
from verify.papers.files import InputError

FRONT = (
    '<front><article-meta><article-id pub-id-type="doi">10.1/x</article-id><title-group><article-title>A model'
    '</article-title></title-group><contrib contrib-type="author"><name><surname>Author</surname>'
    "<given-names>A.</given-names></name></contrib></article-meta></front>"
)
EQUATION = "<disp-formula><math><mi>x</mi><mo>=</mo><mn>1</mn></math></disp-formula>"


@pytest.fixture
def article(tmp_path):
    def of(body, floats=""):
        path = tmp_path / "a.xml"
        text = f"<article>{FRONT}<body>{body}</body><floats-group>{floats}</floats-group></article>"
        path.write_text(f"<OAI-PMH><GetRecord><metadata>{text}</metadata></GetRecord></OAI-PMH>")
        return read(path)

    return of


@pytest.fixture
def docx(tmp_path):
    def of(body, **parts):
        with zipfile.ZipFile(tmp_path / "a.docx", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in {"document": f"<w:document><w:body>{body}</w:body></w:document>", **parts}.items():
                archive.writestr(f"word/{name}.xml", text)
        return read(tmp_path / "a.docx")

    return of


def tokens(text):
    return "".join(f"<mi>{one}</mi>" if one.isalnum() else f"<mo>{one}</mo>" for one in text)


def table(*rows):
    return (
        "<mtable>" + "".join(f"<mtr><mtd>{'</mtd><mtd>'.join(map(tokens, r))}</mtd></mtr>" for r in rows) + "</mtable>"
    )


@pytest.mark.parametrize(
    ("math", "expected"),
    [
        (f"<mfrac><mi>dS</mi><mi>dt</mi></mfrac>{tokens('=−βS')}", [r"\frac{dS}{dt}=-\betaS"]),
        ('<mstyle mathvariant="script"><msub><mi>R</mi><mi>c</mi></msub></mstyle>', [r"\mathcal{R}_{c}"]),
        (
            f"<msup><mrow>{tokens('(a+b)')}</mrow><mn>2</mn></msup><mover><mi>S</mi><mo>˙</mo></mover>",
            [r"(a+b)^{2}\dot{S}"],
        ),
        (f"<mo>{{</mo>{table(('x′', '=', 'a'), ('y′', '=', 'b'))}", ["x'=a", "y'=b"]),
        (f'<mfenced open="{{">{table(("x=a",), ("y=b",))}</mfenced>', ["x=a", "y=b"]),
        (f"{tokens('J=')}<mfenced>{table('ab', 'cd')}</mfenced>", [r"J=\begin{pmatrix}a&b\\c&d\end{pmatrix}"]),
        (f"<mfenced>{tokens('a+b')}</mfenced><mfenced>{tokens('ab')}</mfenced>", ["(a+b)(a,b)"]),
        (f'{tokens("a=1")}<mspace width="1em"/><mtext>for all</mtext><mi>&beta;</mi>', [r"a=1\quad\text{forall}\beta"]),
    ],
)
def test_mathml(article, math, expected):
    (display,) = article(f'<disp-formula id="e1"><label>(2.1)</label><math>{math}</math></disp-formula>').blocks
    assert [row.tex.replace(" ", "") for row in display.rows] == expected
    assert (display.label or display.rows[0].label, display.rows[0].place.element) == ("2.1", "e1")


@pytest.mark.parametrize(("tex", "expected"), [(r"y = \upbeta", r"y = \beta"), (r"y = \private", "x")])
def test_tex_is_preferred_unless_it_needs_unknown_macros(article, tex, expected):
    source = rf"<tex-math>\documentclass{{minimal}}\begin{{document}}$${tex}$$\end{{document}}</tex-math>"
    (display,) = article(
        f"<disp-formula><alternatives>{source}<math><mi>x</mi></math></alternatives></disp-formula>"
    ).blocks
    assert display.rows[0].tex == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<italic>It is stable if R</italic> <sub>0</sub> &lt; 1<italic>.</italic>", "It is stable if $R_{0} < 1$."),
        ("Take β = 1.2 × 10<sup>−3</sup>, γ = 0.5/day.", r"Take $\beta = 1.2 \times 10^{-3}$, $\gamma = 0.5$/day."),
        ("So<math><mi>k</mi></math> = 3 (95% sure) in COVID-19.", "So $k = 3$ (95% sure) in COVID-19."),
        ("The class (<italic>S</italic>) is <italic>t</italic>-dependent", "The class ($S$) is $t$-dependent"),
        ("R<sub>0</sub> = β/rate", r"$R_{0} = \beta /$ rate"),
        ('R0 = 2.5<xref ref-type="bibr">7</xref> here', "$R_{0} = 2.5$7 here"),
    ],
)
def test_mathematics_in_prose(article, text, expected):
    assert text_of(article(f"<p>{text}</p>").blocks[0].spans) == expected


def test_a_formula_that_may_go_on_is_doubted(article):
    assert formulas_in(article("<p>Here R<sub>0</sub> = β(rate + 1).</p>").blocks[0])[0].doubt


@pytest.mark.parametrize(
    "body",
    [
        '<statement id="t"><label>Theorem 2</label><p>It holds.</p></statement>'
        "<statement><label>Proof</label><p>Clear.</p></statement>",
        '<sec id="t"><title>Theorem 2</title><p>It holds.</p></sec><sec><title>Proof</title><p>Clear.</p></sec>',
        '<p id="t"><bold>Theorem 2</bold>. <italic>It holds.</italic></p><p><italic>Proof</italic>. Clear.</p>',
    ],
)
def test_theorems_however_they_are_set(article, body):
    theorem, proof = article(body).blocks
    assert (type(theorem), theorem.label, theorem.place.element, type(proof)) == (Theorem, "Theorem 2", "t", Proof)
    assert [text_of(one.blocks[0].spans) for one in (theorem, proof)] == ["It holds.", "Clear."]


def test_front_matter_floats_and_pictures(article):
    picture = "<disp-formula><label>2</label><graphic/></disp-formula>"
    floats = "<table-wrap><label>Table 1</label><table><tr><td>β</td><td>2</td></tr></table></table-wrap>"
    document = article(f"<p>See Table 1.</p><p>If <inline-graphic/> then{EQUATION}{picture}</p>", floats)
    assert (document.title, document.authors, document.doi) == ("A model", ("A. Author",), "10.1/x")
    assert [type(one) for one in document.blocks] == [Paragraph, Table, Paragraph, Unread, Display, Unread]
    assert formulas_in(document.blocks[2])[0].doubt
    with pytest.raises(InputError, match="only a picture"):
        article(picture)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE article [<!ENTITY a "aaaa">]><article><body>&a;</body></article>', "entities are not expanded"),
        ("<article><body>", "XML is broken"),
        ("<article>" + "<p>" * 200, "nested more than"),
        ("<article><front/></article>", "abstract"),
        ("<OAI-PMH><error>no such record</error></OAI-PMH>", "no article: no such record"),
    ],
)
def test_bad_xml_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "a.xml").write_text(text)
    assert is_document(tmp_path / "a.xml")
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.xml")


def test_sbml_is_no_document(tmp_path):
    (tmp_path / "a.xml").write_text('<?xml version="1.0"?><!-- <article> --><sbml/>')
    assert not is_document(tmp_path / "a.xml")


def run(text, style=""):
    return f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>"


def math(text):
    return f"<m:r><m:t>{text}</m:t></m:r>"


def test_word(docx):
    # Word groups "(μ+τ" under the subscript.
    grouped = f"<m:sSub><m:e>{math('(μ+τ')}</m:e><m:sub>{math('i')}</m:sub></m:sSub>"
    equation = f"<m:oMath>{math('k=')}{grouped}{math(')')}</m:oMath>"
    low, symbol = '<w:vertAlign w:val="subscript"/>', '<w:rFonts w:ascii="Symbol"/>'
    document = docx(
        f'<w:p><w:pPr><w:pStyle w:val="h"/></w:pPr>{run("Model")}</w:p>'
        f"<w:tbl><w:tr><w:tc><w:p>{equation}</w:p></w:tc><w:tc><w:p>{run('(3)')}</w:p></w:tc></w:tr></w:tbl>"
        f"<w:p>{run('So R')}{run('0', low)}{run(' = ')}<w:del>{run('2')}</w:del><w:ins>{run('b', symbol)}</w:ins>"
        '<w:r><w:commentReference w:id="1"/></w:r></w:p>'
        f'<w:p><w:r><w:object><o:OLEObject ProgID="Equation.DSMT4"/></w:object></w:r>{run("(4)")}</w:p>',
        styles='<w:styles><w:style w:styleId="h"><w:name w:val="heading 1"/></w:style></w:styles>',
        comments=f'<w:comments><w:comment w:id="1"><w:p>{run("epiverify: sure")}</w:p></w:comment></w:comments>',
    )
    heading, display, comment, paragraph, lost = walk(document.blocks)
    assert (type(heading), comment) == (Heading, Comment("sure"))
    assert (display.rows[0].tex, display.rows[0].label) == (r"k=(\mu +\tau_{i})", "3")
    assert text_of(paragraph.spans) == r"So $R_{0} = \beta$"
    assert (display.rows[0].place.position, paragraph.place.position) == ("display 1", "paragraph 1")
    assert (lost.what, "MathType" in lost.cause) == ("Equation (4)", True)


def test_bad_word_files_are_refused(docx, tmp_path):
    with pytest.raises(InputError, match="larger than 50 MB"):
        docx(" " * word.MAX_BYTES)
    for data, cause in ((b"\xd0\xcf\x11\xe0", "password"), (b"PK broken", "damaged")):
        (tmp_path / "a.docx").write_bytes(data)
        with pytest.raises(InputError, match=cause):
            read(tmp_path / "a.docx")
