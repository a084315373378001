"""The stock phrases of theorems, in English with some Spanish and Portuguese."""

import re


def _any(*phrases: str) -> re.Pattern[str]:
    return re.compile("|".join(phrases), re.IGNORECASE)


# What is asserted. Each group is a property.
_ASYMPTOTIC = r"(?:as+[yi][mn]?p?t[oó]t\w+)"
_STABLE = r"(?:stable|est[aá][bv](?:les?|el|eis))\b"
_HOW = rf"(?:[ ,-]*(?:and |y |e |uniformly )?{_ASYMPTOTIC})?[ -]*"
_LOCAL, _GLOBAL = r"(?:local|linear)(?:ly|mente)?", r"global(?:ly|mente)?"
_KIND = r"(?:\(?(?:positive|endemic|interior|infected|non-?trivial|co-?existence|chronic(?:[ -]infection)?)\)?,?[ -]+)"
_ENDEMIC = (
    rf"(?= (?:(?:biologically|feasible|meaningful|distinct|real|possible|strictly|and) )*(?:{_KIND}+(?:equilib|steady"
    r"|fixed|stat|critical)|(?-i:EEP?\b)|(?:(?:punto|ponto)s? de )?equil[ií]brios? end))"
)
PROPERTIES = _any(
    rf"(?P<also_locally>{_LOCAL}{_HOW}(?:{_STABLE} )?(?:and|as well as|y|e) (?:also )?)?"
    rf"(?P<globally>{_GLOBAL}(?: and {_LOCAL})?{_HOW}{_STABLE}|(?<!\()\b(?-i:GAS\b|G\.A\.S\b|g\.a\.s\b)"
    rf"|{_STABLE} {_GLOBAL}|{_ASYMPTOTIC} (?:{_GLOBAL} {_STABLE}|{_STABLE} (?:{_GLOBAL}|in the large)))",
    rf"(?P<attracts>global(?:ly)? (?:{_ASYMPTOTIC} )?attract(?:ive|ing|or)|\battracts (?:all"
    r"|every) (?:\w+ )?(?:sol|traj|orb))",
    rf"(?P<locally>{_LOCAL}{_HOW}{_STABLE}|{_ASYMPTOTIC}(?: {_LOCAL})?[ -]{_STABLE}|(?<!\()\b(?-i:LAS\b|L\.A\.S\b"
    r"|l\.a\.s\b)"
    rf"|stable (?:node|focus|spiral)|(?:(?<=\bis )|(?<=\bbe )|(?<=\bare )|(?<=\bes )|(?<=\bé )|(?<=\bbecomes )"
    rf"|(?<=\bremains )|(?<=\balways )|(?<=\band )|(?<=\()|(?<=resp\. )){_STABLE}(?! (?:manif|limit|period|end|dis)))",
    r"(?P<unstable>\bloses (?:its )?stability"
    r"|\bunstable\b(?! (?:manif|limit|period|end|dis))|\bsaddle\b(?![ -]node)"
    r"|\bin[e]?st[aá][bv](?:les?|el|eis)\b)",
    rf"(?P<two>\b(?:exactly |precisely )?(?:two|dos|dois){_ENDEMIC})",
    r"(?P<persistent>\b(?:is|are) (?:uniformly (?:strongly )?persistent|strongly uniformly persistent"
    r"|(?<!immunity is )permanen(?:t|ce))\b"
    r"|\bpersists? uniformly|\buniformly persists?)",
    r"(?P<none>\b(?:no|not (?:have|admit|possess|exist) an?y?|no (?:existe|tiene|hay)|não (?:existe|possui"
    rf"|há)){_ENDEMIC}"
    r"|(?:(?<=\band )|(?<=\bbut ))none(?= (?:if|when|for|otherwise))"
    r"|\b(?:does not|doesn.t|fails to) exist\b(?! an?y?\b))",
    r"(?P<alone>\bis the (?:only|unique) (?:feasible |non-?negative )?(?:equilibrium|steady state)"
    r"|\b(?:has|is|exists) only (?:the|an?) (?=(?:disease|infection|virus)[ -]free))",
    r"(?P<unique>\b(?:(?:an?|has|have|exists?) unique|exactly one|precisely one|one and only one|only one"
    r"|one unique|an? single|u[nm] único)"
    rf"{_ENDEMIC}|\bexists (?:and is unique|uniquely)|(?<=[⟧tm] )is unique\b)",
    rf"(?P<some>\b(?:(?:has|have|exists?|admits|possesses|there is)(?: also)? (?:an?|one)|at least one){_ENDEMIC}"
    r"|(?:(?<=[⟧tme)] )|(?<=⟧, ))(?<!there )(?<!\bit )(?:exists|is (?:biologically )?feasible)(?=,? "
    r"(?:if|when|for|prov|only|and|as long)|\s*(?:[.;,]|$)))",
    r"(?P<not_backward>\b(?:no|not (?:undergo|exhibit|have|admit) an?y?|not (?:undergo|exhibit|have|admit)) "
    r"backward bifurcation|backward bifurcation (?:does not|cannot) occur)",
    r"(?:(?P<forward>forward|supercritical)(?: \(?(?:transcritical|supercritical|forward)\)?)?"
    r"|(?P<backward>backward)(?: \(?(?:transcritical|subcritical)\)?)?|(?P<transcritical>transcritical)) bifurcation",
    r"(?:\bbifurcation(?: \w+){0,3}(?: ⟦\d+⟧)? is |\bbifurca\w+ (?:hacia|para) )"
    r"(?:(?P<forward_>forward|adelante|frente)|(?P<backward_>backward|atrás|trás))",
    r"(?P<invariant>(?:positive(?:ly)?|forward|non-?negative(?:ly)?|positivamente)[ -]+invariante?"
    r"|\bis (?:an )?invariant)",
    r"(?P<positive>\b(?:are|is|be|remains?|stays?|son|são|permanecen|permanecem) (?:(?:all|always|also|strictly"
    r"|unique,?"
    r"|(?:\w+ly )?bounded,?|and) )*(?:positiv(?:e|[ao]s)|non-?[ ]?negative|(?:no|não)[ -]negativ[ao]s)\b"
    r"(?![ -]+(?:inv|def|const|equi|real|root|num|param)))",
    r"(?P<positive_>\b(?:has|have|admits|exists?) (?:an? )?(?:(?:unique|global),? )*"
    r"(?:positive|non-?[ ]?negative)(?= (?:and \w+ |global )?solutions?))",
    r"(?P<bounded>(?:(?<=\bare )|(?<=\bis )|(?<=\band )|(?<=\bremain )|(?<=\bremains )|(?<=\bbe )|(?<=\bson )"
    r"|(?<=\bsão )"
    r"|(?<=\by )|(?<=\be ))(?:(?:\w+ly|\w+mente|all|also) )*(?:bounded|acotad[ao]s|limitad[ao]s)\b(?! below| away"
    r"| func))",
    r"(?P<acyclic>\b(?:no |not (?:have|admit|possess) (?:any |an? )?)(?:non-?trivial |\w+ )?(?:periodic (?:orbit"
    r"|solution)"
    r"|closed (?:orbit|traj)|limit cycle))",
)
# Before a property: it is denied, hoped for or supposed, or is of another sort.
DENIED = _any(
    r"\b(?:not|never|neither|nor|no longer|may|might|can be|can (?:have|\w+go|exh\w+)|cannot|could|whether"
    r"|possib\w+|no es|não é"
    r"|to (?:show|prove|be shown)|must|should|needs?|at most|up to|or|either|than|said to be|called)\b[^,;⟦]{0,24}$",
    r"\b(?:stochastic\w*|surely|exponential\w*|orbital\w*|neutral\w*|marginal\w*|Hyers|Ulam|Leffler|square|semi)[ -]*$",
    r"\b(?:if|when|whenever|suppose|assume|where)(?: that)?(?: (?!then|there)[\w-]+){0,5}(?: ⟦\d+⟧)?(?: is| are) $",
)
OCCURS = _any(
    r"undergo|exhibit|\bha(?:s|ve)\b|experienc|\bpass|\bshows\b|there (?:is|exist)|occur|takes place|presenta"
)
OTHER_SUBJECT = _any(r"periodic|\bcycle|\borbit\b|matrix|manifold|polynomial|semigroup|method|scheme|\bwave|\bbranch")
SOLUTIONS = _any(r"solution|soluci|soluç|trajector|variables|population|compartments|\b(?:model|system)(?: \S+)? $")
ALL_SOLUTIONS = _any(
    r"\b(?:all|every|any|each|the) (?:\S+ ){0,2}(?:solutions|trajectories|state variables)\b|(?:every|any"
    r"|each) solution"
)
ORTHANT = _any(r"orthant|[oc]uadrant|quadrant|octant|\bcone\b|R\}?\s*(?:\^\W*\w\W*)?_\W*\+")
BOUND = _any(r"<|\\le|…")
NEAR_ONE = _any(r"\b(?:close(?: enough)? to|near(?: to)?) (?:1|one|unity|⟦\d+⟧)|slightly (?:greater|larger|above)")
OTHERWISE = _any(r"\botherwise\b|\belse\b|\bif not\b|(?:otro|outro) caso|caso contr[aá]rio")
ALWAYS = _any(
    r"\balways\b|unconditional|\b(?:if|when(?:ever)?|where|provided|as long as|once) (?:it|they"
    r"|the (?:\w+ ){1,4}(?:⟦\d+⟧)?|⟦\d+⟧) ?(?:exists?"
    r"|is feasible)"
)
SEVERAL = _any(r"\b(?:two|three|multiple) (?:\w+ )?(?:positive|endemic) (?:equilib|steady)|bi-?stab")
RANDOM = _any(r"stochastic|surely|\ba\.s\b|probability|\bSDE|\bmean\b|noise")
PART_OF_MODEL = _any(r"special case|without|absence|neglig|reduced|limit(?:ing)? system|sub-?(?:model|system)")

# What leads up to a hypothesis. A weak word does so only before a formula.
CUES = _any(
    r"(?P<iff>\biff\b|\b(?:if|when),? and only (?:if|when)\b|necessary and sufficient|(?:exactly|precisely) when"
    r"|\bsi,? y s[oó]lo si\b|\bse,? e (?:somente|só) se\b)",
    r"(?P<only>\bonly (?:if|when|for)\b|necessary condition)",
    r"(?P<strong>\b(?:if|when(?:ever)?|provided|providing|(?:as|so) long as|assum(?:e|ing)|suppos(?:e|ing)"
    r"|sufficient conditions?"
    r"|c?q?uando|si?empre que|desde que|supon\w+)\b)",
    r"(?P<unless>\bunless\b|\bexcept\b)",
    r"(?P<weak>\b(?:for|with|let|under|case|given|once|as|at|since|si|se|para|sea|seja)\b)",
)
_MORE = r"greater|larger|above|more|bigger|higher|mayor|maior"
COMPARED = _any(
    r"(?:⟦(?P<rank>\d+)⟧\)?,?|reproducti\w+ (?:number|ratio)|(?P<matrix>trace"
    r"|determinant)(?: of (?:the \w+(?: matrix)? ?)?"
    r"(?:⟦\d+⟧)?)?) (?:(?:(?:is|are|be|es|é|remains|stays) )?(?:both |all |strictly )?(?:(?P<less>less(?:er)?"
    r"|smaller|below|lower"
    rf"|menor)|{_MORE})(?: than| (?:do )?que)?(?P<equal> or equal(?: to)?)?|exceeds|(?P<at_most>does not exceed"
    r"|is at most))"
    r" (?:the )?(?:one|unity|unit|1|uno|um|la unidad|(?P<zero>zero|0)|⟦(?P<bound>\d+)⟧)(?!\w|\.\d)",
    r"(?:⟦(?P<signed>\d+)⟧|(?P<matrix_>trace|determinant)(?: of (?:the \w+(?: matrix)? ?)?(?:⟦\d+⟧)?)?) "
    r"(?:(?:is|are) (?:both |all )?)?(?:(?P<negative>negative)|positive)\b(?! (?:real|equi|const|root|inv|sol|end"
    r"|def))",
)
ITEM = r"\(?(?:[a-e]|i{1,3}|i?v|vi|[1-6]|[A-Z]\d)\)"
LINK = re.compile(  # between two conditions of one hypothesis
    rf"(?:[\s,;:.•()\[\]]|{ITEM}|\b(?:holds?|is satisfied|and|but|with|the|its|also|both|either|y|e|(?P<or>or(?: if"
    r"| when)?|o|ou))\b)*"
)
RESTATED = _any(
    r"[\s,(]*(?:or )?(?:i\.? ?(?:e\b|⟦\d+⟧)|that is|equivalently|which (?:is equiv|means|implies)|implying|namely"
    r"|hence)[^⟦]{0,15}"
)
GLOSS = _any(r",? \(?(?:that is|i\.e\b|namely|in the sense|in other words|which means|meaning)(?!\W*(?:if|when|for|⟦))")
ONE_OF = _any(r"\b(?:one|any|either) of\b")
ANNOUNCING = _any(r"\b(?:if|when(?:ever)?|provided(?: that)?|iff|following\b[^⟦]{0,45})\W*$")
REFERRED = re.compile(r"\(([A-Z]?\d[\d.]*[a-z]?)\)|\b([A-Z]\d)\b")
REFERRING = _any(
    r"(?:\b(?:if|when|whenever|provided|that|and|assume|suppose|under)|conditions?|inequalit\w+|hypothes\w+"
    r"|assumptions?)(?: in)? $"
)
BROKEN = _any(r" (?:does not|fails|(?:is|are) (?:not|broken|violated|false|reversed))")
HOLDING = _any(r" (?:(?:and|,) \S+ )?(?:holds?|(?:is|are) (?:satisfied|true|met|fulfilled|valid))")
CITED = re.compile(  # a hypothesis that stands elsewhere, or in words
    r"(?i:\b(if|and|when|that|under|assume|suppose|let|provided)) \([^()]*\)(?! (has|is|admits|possesses|there|the)\b)"
    r"|\b[A-Z]\d\b(?! is)|(?i:(?<!initial )(?<!sufficient )conditions?\b|hypothes|assumption|sufficiently|enough"
    r"|inequalit"
    r"|\bsmall|\blarge\b|neglig|absen|without|\bcertain\b|\bsome\b|suitabl|appropriate|close to|\bnear\b|neighbo)"
)
GOING_ON = _any(
    r"\b(?:moreover|further(?:more)?|also|in addition|additionally|besides|in (?:this|that|which) case|además|além)\b"
)
SUPPOSING = _any(r"\W*(?:(?:we|now|further\w*|also),? )*(?:assume|suppose|let|consider|case|supon\w+|sea|seja)\b")
HENCE = _any(r"\W*(?:hence|thus|therefore|so|consequently|this (?:shows|implies|means))\b")
TURNING = _any(r"\b(?:and|but|while|whereas|however|y|e|mientras|enquanto)\b")
# Where a paper only tells again what it has found.
RETOLD = _any(r"discussion|conclu|summary|numeric|simulat|\bexamples?\b|acknowl|sensitiv|discus[ií]")
LOOSELY = _any(
    r"\bfig(?:ure|s?\.)|simulat|numeric|\bet al\b|\b(?:classical|their|standard) |in general|usually|typically|often"
)

# Any other word may carry a hypothesis.
STOCK = _any(
    r"all|every|any|each|two|both|distinct|uniformly|persistent|permanent|delays?|time|values?|parameters?|and|or|not",
    r"an?|the|of|for|in|on|at|to|by|as|is|are|be|its?|this|that|these|which|then|but|while|whereas|iff?|only"
    r"|when(ever)?",
    r"provided|otherwise|has|have|there|exists?|admits|possesses|given|defined|denoted|systems?|models?"
    r"|equations?|eqn?s?",
    r"equilibri(um|a)|points?|steady|states?|solutions?|unique(ness)?|exactly|one|no|positive(ly)?|endemic|interior",
    r"(un)?infected|free|dfe|eep?|las|gas|(loc|glob)al(ly)?|asymptotic(al)?(ly)?|(un)?stable|stability|basic|number",
    r"reproducti(on|ve)|ratio|region|feasible|invariant|domain|set|moreover|further(more)?|also|however|hence|thus",
    r"therefore|so|we|can|conclude|follows|following|let|suppose|assume|holds?|i+|iv|theorem|lemma|proposition"
    r"|corollary",
    r"becomes|remains|biologically|with|will|respect(ively)?|resp|under|flow|closed|attracting|always|proposed|our",
    r"threshold|quantity|effective|control|associated|said|corresponding|above|considered?|within|inside|nonlinear|non",
    r"linear|dynamical|undergoes|exhibits?|forward|present|backward|transcritical|bifurcation|chronic|infection"
    r"|addition",
    r"case|disease|epidemic|presented|described|least|trivial|coexistence|fractional|order|deterministic|transmission",
    r"where|see|saddle|around|about|from|obtained|results?|statements?|assertions?|true|satisfied|satisf(y|ies)"
    r"|existence",
    r"else|eigenvalues?|roots?|parts?|jacobian|matrix|persists|criterion|routh|hurwitz|consequently|clearly|spread",
    r"sufficient|necessary|conditions?|initial|negative|nonnegative|fixed|critical|namely|other|hand|conversely|such",
    r"expressed|shown|stated|occurs?|passes|through|crosses|unity|either|long|boundary|precisely|does|now|virus|real",
    r"el|la|los|del?|es|si|se|en|que|un[oa]?|uma?|do|da|para|entonces|então|c?q?uando|equil[ií]brio|punto|ponto"
    r"|lib?v?re",
    r"enfermedad|doença|infecci[oó]n|infecção|end[eéê]mico|sistema|modelo|existe|s[oó]lo|somente|caso"
    r"|contr[aá]rio|otro",
)
# What only names a model or a point: a reference, a label, or an acronym such as SEIR or HIV.
NAMING = re.compile(
    r"\([^()]{0,12}\)|\[[^\[\]]*\]|[\w-]+(?=[- ](?:free|present))|\b[A-Z]{2,}[\w/-]*|[\w-]+(?= (?:model|system))"
)

# Regions, and the conditions of Routh and Hurwitz.
REGION = _any(
    r"invarian|bounded|feasible|attract|absorb|well[ -]posed|biological|epidemiological|factible|acotad|limitad"
)
INVARIANT = _any(r"invarian|\b(?:remains?|stays?) (?:in|there)")
HURWITZ = _any(r"routh|hurwit?z|li[eé]nard")
EVIDENT = _any(r"clear|obvious|eas(?:y|ily)|eviden|always|\b(?:verif|check|show|see|seen|note|observe)\w* that")
MET = _any(r"\b(?:these|conditions?|inequalit\w+|which|they)\b[^⟦.]{0,40}\b(?:holds?|satisfied|met|fulfilled)\b")
NEEDED = _any(
    r"\b(?:need|enough|suffic|requir|must|should|remains to|to (?:show|prove|check|verify)|(?:conditions?"
    r"|criteri\w+)\b[^⟦]{0,50}(?:are|is|:)\W*⟦)"
)
LIMITED = _any(r"invarian|bounded|feasible|acotad|limitad")
