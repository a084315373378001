"""The stock phrases round formulas, in English with some Spanish and Portuguese. They are one source of evidence."""

import re


def _any(*phrases: str) -> re.Pattern[str]:
    return re.compile("|".join(phrases), re.IGNORECASE)


_POINT = r"(?:[ -]+\w+){0,2}?[ -]+(?:equilibri\w*|steady[ -]states?|states?|points?|solutions?|fixed points?|levels?)"
POINTS = _any(
    r"(?P<free>\b(?!scale|degrees?)\w+[ -]+free\b(?! from| of| param)|(?-i:\b[A-Z]FEP?\b)|\blib?v?re de (?:la )?\w+"
    rf"|\b(?:non-?[ ]?endemic|uninfected|healthy|free[ -]disease|no[ -]disease|free)(?={_POINT}))",
    rf"(?P<other>\b(?:trivial|extinction|boundary|axial|semi-?trivial|zero|\w+[ -]only|dominan\w+)(?={_POINT}))",
    r"(?P<endemic>(?-i:\bEEP?\b)|\bend[eéê]mic[oa]\b|\bendemic\b(?! (?:dise|area|region|countr|in\b))"
    r"|\b(?:positive|interior|non-?trivial|infected|infection|chronic|co-?existence|persistent|\w+[ -]present"
    rf"|\w+[ -](?:prevailing|spreading|existence|persistence))(?={_POINT})|\bstate with infection)",
)
EQUILIBRIUM = _any(r"equil[ií]bri|steady[ -]state|(?:fixed|critical|rest|stationary) (?:point|solution)|settles")
REPRODUCTION = _any(r"reproduc|reprodu[cçt]|spectral radius|(?:dominant|largest|maximum) eigen|threshold")
GENERATION = _any(r"next[ -]+generation|generation matri|(?-i:\bNGM\b)|new infection|pr[oó]xima gera|siguiente gen")
JACOBIAN = _any(r"jacobi|lineari[sz]|variational matrix|community matrix|stability matrix")
SPECTRUM = _any(r"eigen[ -]?values?|characteristics? (?:roots?|equation|polynomial)|latent|autovalor|valores propios")
ROOTS = _any(SPECTRUM.pattern, r"\broots?\b")
ROW_REDUCED = _any(r"\b(?:row|column)s?[ -](?:op|red|trans|ech)|echelon|elementary|triangulari|similar to|gauss")
OTHER_MATRIX = _any(r"compound|minor|sub-?matri|hurwitz (?:matri|determ)|hessian|diffusi|controllab|observab|covarian")
SENSITIVITY = _any(r"sensitiv|elasticit|sensibili")
THRESHOLD = _any(r"bifurcation|critical|threshold|if and only if|equivalent|solving|herd immunity")
LYAPUNOV = _any(r"l[yi]apo?unov|lasalle")
NULL_VECTOR = _any(r"(?:(?P<left>left)|right)[ -]+(?:\w+ )?(?:eigen[ -]?|null )vector")
DULAC = _any(r"dulac|bendix")
CENTRE = _any(r"cent(?:er|re)[ -]manifold|bifurcation coeff|castillo")
ADJOINT = _any(r"adjoint|co-?state|hamilton|pontr[yj]agin|adjunt")
HOPF = _any(r"\bhopf\b|imaginary (?:roots?|eigenvalues?)")
HOPF_OCCURS = _any(r"\b(?:undergo|exhibit|experience|ha[sv]|there is)\w* (?:an? )?hopf|hopf[ -]bifurcation occurs")
EVERY_SOLUTION = _any(r"\b(?:every|all|any|each) (?:\S+ )?solutions?\b")
EVENTUALLY = _any(r"eventual|ultimat|large|region|\bset\b|starting|\bif\b|provided|such that|there (?:is|exist)")
CALCULATED = _any(r"(?:calculation|computation|algebra)s? (?:shows?|gives?|yields?)|simplifies to")
LIMIT = _any(r"invarian|bounded|feasible")
# A special case is meant, in which some parameters are 0.
NARROWING = _any(
    r"\bwithout\b|absence|\bno\b|nobody|\bnot (?:vacc|treat|cons)|ignor|neglect|reduces to|special case|\bbefore\b",
    r"\bperfect|permanent|\b(?:is|are|to|be) zero|\bsem\b|\bsin\b",
)
# The formula is not claimed to be exactly that of the model.
HEDGING = _any(
    r"approximat|first order|negligib|halving|doubling|in our example|in the limit|\bas ⟦\d+⟧ (?:tends|goes)",
    r"\b(?:his|her|their) model|other stud|subthreshold|rescal|(?:endemic|equilibrium) (?:fraction|proportion)",
)
# It may be somebody else's, or meant loosely.
ALLUDING = _any(
    r"et al\b.{0,40}\b(?:found|obtain|deriv|show|gave)|\b(?:classic(?:al)?|standard|previous|original) (?:\w+ )?model",
    r"\bsmall\b|for (?:example|instance)",
)
SUB_MODEL = _any(r"sub-?[ ]?(?:model|system)|[ -]only\b|\balone\b|in the absence|without")
CONDITION = _any(r"\b(?:if|when(?:ever)?|for|at|with|setting|taking|assuming|that|case)\W+⟦(\d+)⟧")
RECALLED = re.compile(r"^[\W\d]*(abstract|introdu|background|literature|preliminar|references)", re.IGNORECASE)

# Parameter values, and the numbers that come from them.
TABLE = _any(r"\b(?:tables?|tab\.|tabla|tabela|cuadro) \(?(\d+(?:\.\d+)?|[IVX]+)\b")
WORDED_VALUE = re.compile(
    r"(?:⟦(?P<rank>\d+)⟧|(?<![\w'’])(?P<letter>[^\W\d_])) ?"
    r"(?:=|(?:is|be|was)(?: (?:selected|chosen|taken|set|fixed|assumed|estimated|equal) (?:as|to be|to|at))?) ?"
    r"(?:⟦(?P<value>\d+)⟧|(?=(?P<digits>\d[^⟦\n]{0,30})))"
)
UNITS = _any(r"\b(hour|day|week|month|year)s?\b")
NO_VALUES = _any(
    r"\bref|source|citation|fuente|fonte",
    r"^range|interval|\bCI\b|\bs\.?[de]\b|error|^m(?:in|ax)|bound",
    r"^unit|^(?:s/?)?no?\.?$",
)
INDICES = _any(
    r"sensitiv|sensibili|elasticit|\b[ií]nd(?:ex|ice)|^S\.? ?I\.?$|\\(?:Upsilon|Gamma|gamma|chi|Lambda|Pi|S)\b.*R|Υ"
)
SIGN = _any(r"sign[oa]?l?\b")
SAMPLED = _any(r"PRCC|correlat|sobol|hypercube|\bLHS\b|FAST\b|p-value|endemic")
INITIAL = _any(r"initial|inicia|\bstart")
FROM_VALUES = _any(r"\b(?:values?|table|baseline|parameters?|data|valores)\b", r"\b(?:comput|calculat|obtain|yield)")
ELSEWHERE = _any(
    r"report|literature|\bet al\b|\[\d+|other stud|\bvar(?:y|ies|ying)\b|\b(?:in|de)creas",
    r"\breduc|\bdoubl|\bhalv|\bchang",
    r"without|absence|\bif\b|\b(?:mean|median|average|confidence|credible)\b|\bchoos\w+ \S+ (?:so|such)",
)

# The wording of theorems.
_STABLE = r"(?:[ -]*asymptotic(?:al)?(?:ly)?)?[ -]*stable"
_AN_ENDEMIC = r"(?= (?:positive |biologically \w+ )?(?:\(?endemic\)?|positive|interior|infected)[ -](?:equilib|steady))"
PROPERTIES = _any(
    rf"(?P<also_locally>locally (?:and|as well as) )?(?P<globally>global(?:ly)?{_STABLE}|(?-i:\bGAS\b(?!\)))"
    r"|asymptotically (?:globally stable|stable globally)|global(?:mente)? (?:y )?as\w+ est[aá][bv]\w+)",
    rf"(?P<locally>(?:local|linear)(?:ly)?{_STABLE}|asymptotically(?: locally)?[ -]stable|(?-i:\bLAS\b(?!\)))"
    r"|(?<=\bis )stable\b|stable (?:node|focus)|local(?:mente)? as\w+ est[aá][bv]\w+)",
    r"(?P<unstable>\bunstable\b|\bsaddle\b(?![ -]node)|\bin[e]?st[aá][bv]\w+)",
    r"(?P<two>\b(?:has|have|exists?|are|admits) (?:exactly |precisely )?two (?:distinct )?"
    r"(?:positive |endemic )+equilib)",
    r"(?P<persistent>\b(?:is|are) (?:uniformly (?:strongly )?persistent|permanent)\b|\bpersists? uniformly)",
    rf"(?P<none>\bno{_AN_ENDEMIC})",
    r"(?P<unique>\b(?:has|have|exists?|is|admits|possesses) (?:an? unique|exactly one|one and only one"
    rf"|only one){_AN_ENDEMIC}"
    r"|\bunique(?= (?:positive )?endemic equilibrium(?: point)?(?: ⟦\d+⟧)?(?: of [^⟦]{0,25})? exists)"
    r"|\bexists (?:and is unique|uniquely))",
    rf"(?P<some>\b(?:has|have|exists?|admits|possesses) (?:an?|at least one){_AN_ENDEMIC}|(?<=[⟧tm] )exists(?= "
    r"(?:if|when|for|prov)))",
    r"\b(?:undergo|exhibit|ha[sv]|experience|pass|show|there is|there exist)\w* (?:through )?(?:an? )?"
    r"(?:(?P<forward>forward|transcritical|supercritical)|(?P<backward>backward))(?: \(?(?:transcritical"
    r"|forward)\)?)? bifurcation",
    r"(?P<invariant>(?:positive(?:ly)?|forward)[ -]invariant)",
    r"(?P<positive>\b(?:are|is|remains?|stays?) (?:all |always |also |strictly )?(?:positive"
    r"|non-?[ ]?negative)\b(?![ -]+(?:inv|def|const|equi)))",
    r"(?P<acyclic>\b(?:no |not have (?:any )?)(?:non-?trivial |\w+ )?(?:periodic (?:orbit|solution)|closed "
    r"(?:orbit|traj)|limit cycle))",
)
COMPARED = _any(
    r"(?:⟦(?P<rank>\d+)⟧\)?,?|reproducti\w+ (?:number|ratio)) (?:is (?:strictly )?(?:(?P<less>less|smaller|below|lower)"
    r"|greater|larger|above|more|bigger)(?: than)?|exceeds)(?P<equal> or equal to)? (?:one|unity|unit|1)\b"
)
# Any other word may carry a hypothesis.
STOCK = _any(
    r"all|every|any|two|distinct|uniformly|persistent|permanent|delays?",
    r"an?|the|of|for|in|on|at|to|by|as|is|are|be|its?|this|that|which|then|and|but|while|whereas|iff?|only|when(ever)?",
    r"provided|otherwise|has|have|there|exists?|admits|possesses|given|defined|denoted|systems?|models?"
    r"|equations?|eqs?",
    r"equilibri(um|a)|points?|steady|states?|solutions?|unique|exactly|one|no|positive(ly)?|endemic|interior|"
    r"(un)?infected",
    r"free|dfe|eep?|las|gas|(loc|glob)al(ly)?|asymptotic(al)?(ly)?|(un)?stable|stability|basic|reproducti(on"
    r"|ve)|number",
    r"ratio|region|feasible|invariant|domain|set|moreover|further(more)?|also|however|hence|thus|therefore|so|we|can",
    r"conclude|follows|let|suppose|assume|holds|i+|theorem|lemma|proposition|corollary|becomes|biologically|with|will",
    r"respect|under|flow|closed|attracting|always|proposed|our|threshold|quantity|effective|control|associated|said",
    r"corresponding|above|considered|within|inside|nonlinear|non|linear|dynamical|undergoes|exhibits|forward|present",
    r"backward|transcritical|bifurcation|chronic|infection|addition|case|disease|epidemic|presented|described|least",
    r"trivial|coexistence|fractional|order|deterministic|transmission|where|see|saddle|around|exhibit|from|obtained",
)
# What only names a model or a point: a reference, a label, or an acronym such as SEIR or HIV.
NAMING = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[\w-]+(?=[- ]free)|\b[A-Z]{2,}[\w/-]*|[\w-]+(?= (?:model|system))")
CITED = re.compile(  # a hypothesis that stands elsewhere
    r"(?i:\b(if|and|when|that|under|assume|suppose|let|provided)) \([^()]*\)(?! (has|is|admits|possesses|there|the)\b)"
    r"|\b[A-Z]\d\b(?! is)|[^⟧,] holds?\b|(?i:conditions?\b|hypothes|assumption|satisf|sufficiently|enough|inequalit)"
)
HOLDS = _any(r"\([\w.]+\) (?:holds?|is satisfied|are satisfied)", r"(?:condition|inequality) \([\w.]+\)")
PAIRED = _any(r"respectively|\bresp\b|\((un)?stable\)|⟧\W*\bor\b[^⟦]{0,12}⟦")
DENIED = _any(
    r"\b(?:not|never|may|might|can be|cannot|could|whether|to (?:be|show|prove)|show(?:ing)? that)\b[^,⟦]{0,20}$"
)
GOING_ON = re.compile(r"[a-z]|Moreover|Further|Also|In addition|In this case")
TURNING = _any(r"\b(?:and|but|while|whereas|however)\b.*\b(?:if|iff|when|whenever|for|provided)\b")
SOLUTIONS = _any(r"solution|trajector|state variables")
