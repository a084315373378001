"""The stock phrases round formulas, in English with some Spanish and Portuguese. They are one source of evidence."""

import re


def _any(*phrases: str) -> re.Pattern[str]:
    return re.compile("|".join(phrases), re.IGNORECASE)


_POINT = r"(?:[ -]+\w+){0,2}?[ -]+(?:equilibri\w*|steady[ -]states?|states?|points?|solutions?|fixed points?|levels?)"
POINTS = _any(
    r"(?P<free>\b(?!scale|degrees?)\w+[ -]+free\b(?! from| of| param)|(?-i:\b[A-Z]FEP?\b)|\blib?v?re de (?:la )?\w+"
    rf"|\b(?:non-?[ ]?endemic|uninfected|healthy|free[ -]disease|no[ -](?:disease|infection)|free)(?={_POINT}))",
    rf"(?P<other>\b(?:trivial|extinction|boundary|axial|semi-?trivial|zero|\w+[ -]only|dominan\w+)(?={_POINT}))",
    r"(?P<endemic>(?-i:\bEEP?\b)|\bend[eéê]mic[oa]\b|\bendemic\b(?! (?:dise|area|region|countr|in\b))"
    r"|\b(?:positive|interior|non-?trivial|infected|infection|chronic|co-?existence|persistent|\w+[ -]present"
    rf"|\w+[ -](?:prevailing|spreading|existence|persistence))(?={_POINT})|\bstate with infection)",
)
EQUILIBRIUM = _any(r"equil[ií]bri|steady[ -]state|(?:fixed|critical|rest|stationary) (?:point|solution)|settles")
REPRODUCTION = _any(r"reproduc|reprodu[cçt]|spectral radius|(?:dominant|largest|maximum) eigen|threshold")
GENERATION = _any(r"next[ -]+generation|generation matri|(?-i:\bNGM\b)|new infection|pr[oó]xima gera|siguiente gen")
JACOBIAN = _any(r"jacobi|lineari[sz]|variation(?:al)? matrix|community matrix|stability matrix")
SPECTRUM = _any(r"eigen[ -]?values?|characteristics? (?:roots?|equation|polynomial)|latent|autovalor|valores propios")
ROOTS = _any(SPECTRUM.pattern, r"\broots?\b")
ROW_REDUCED = _any(
    r"\b(?:row|column)s?[ -](?:op|red|trans|ech)|echelon|elementary|triangulari", r"some operations|similar to|gauss"
)
OTHER_MATRIX = _any(r"compound|minor|sub-?matri|hurwitz (?:matri|determ)|hessian|diffusi|controllab|observab|covarian")
SENSITIVITY = _any(r"sensitiv|elasticit|sensibili")
THRESHOLD = _any(r"bifurcation|critical|threshold|if and only if|equivalent|solving|herd immunity")
LYAPUNOV = _any(r"l[yi]apo?unov|lasalle")
NULL_VECTOR = _any(r"(?:(?P<left>left)|right)[ -]+(?:\w+ )?(?:eigen[\s-]*|null )vector")
DULAC = _any(r"dulac|bendix")
CENTRE = _any(r"cent(?:er|re)[ -]manifold|bifurcation coeff|castillo")
ADJOINT = _any(r"adjoint|co-?state|hamilton|pontr[yj]agin|adjunt")
HOPF = _any(r"\bhopf\b|imaginary (?:roots?|eigenvalues?)")
HOPF_OCCURS = _any(r"\b(?:undergo|exhibit|experience|ha[sv]|there is)\w* (?:an? )?hopf|hopf[ -]bifurcation occurs")
EVERY_SOLUTION = _any(r"\b(?:every|all|any|each) (?:\S+ )?solutions?\b")
EVENTUALLY = _any(r"eventual|ultimat|large|region|\bset\b|starting|\bif\b|provided|such that|there (?:is|exist)")
CALCULATED = _any(r"(?:calculation|computation|algebra)s? (?:shows?|gives?|yields?)|simplifies to")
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
PER_UNIT = _any(r"(?:per |/ ?)(week|month|year)", r"(week|month|year)s?\}? ?\^\{? ?-")
UNITS = _any(r"\b(hour|day|week|month|year)s?\b")
NO_VALUES = _any(
    r"\bref|source|citation|fuente|fonte",
    r"^range|interval|\bCI\b|\bs\.?[de]\b|error|^m(?:in|ax)|bound",
    r"^unit|^(?:s/?)?no?\.?$",
)
INDICES = _any(
    r"sensitiv|sensibili|elasticit|\b[ií]nd(?:ex|ice)|^S\.? ?I\.?$|\\(?:Upsilon|Gamma|gamma|chi|Lambda|Pi|S)\b.*R|Υ"
)
SIGN = _any(r"\bsign[oa]?l?\b")
SAMPLED = _any(r"PRCC|correlat|sobol|hypercube|\bLHS\b|FAST\b|p-value|endemic")
INITIAL = _any(r"initial|inicia|\bstart")
FROM_VALUES = _any(r"\b(?:values?|table|baseline|parameters?|data|valores)\b", r"\b(?:comput|calculat|obtain|yield)")
ELSEWHERE = _any(
    r"report|literature|\bet al\b|\[\d+|other stud|\bvar(?:y|ies|ying)\b|\b(?:in|de)creas",
    r"\breduc|\bdoubl|\bhalv|\bchang",
    r"without|absence|\bif\b|\b(?:mean|median|average|confidence|credible)\b|\bchoos\w+ \S+ (?:so|such)",
)
