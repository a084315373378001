"""The stock phrases by which a text says something about its models. English, with some Spanish and Portuguese."""

import re


def _any(*phrases: str) -> re.Pattern[str]:
    return re.compile("|".join(phrases), re.IGNORECASE)


# Shorthand
EXPLAINS = _any(r"[\W\d]*(?:where|with|here|in which|let|for|and|donde|con|onde|com|sendo|siendo)\b", r"\W*$")
NEW_SENTENCE = re.compile(r"\.\s+(?!Here|Where|With|In (?:this|the above|which))[A-Z]")
WHERE = _any(r"\b(?:where|donde|onde)\b")
AT_REST = _any(r"\b(?:equil[ií]bri\w+|steady|stationary)\b")
CONDITIONAL = _any(
    r"\b(?:if|when(?:ever)?|case|suppose|setting|provided|equilibri\w+|steady|simulat\w+|fig(?:ure)?s?|bifurcat\w+)\b",
    r"\b(?:si|cuando|quando|equilíbrio)\b",
)
CONTROL = _any(r"\bcontrol")
SHARES_ADD_UP = _any(r"\b(?:sum|add)\w* (?:up )?to (?:one|unity|1\b)", r"\b(?:suman|somam) (?:uno|um|1\b)")

# Totals
TOTAL = _any(r"\btotal (?:\w+ ){0,2}(?:population|number|size)", r"population size", r"popula[cç][ãi]\w+ total")
CONSTANT = _any(
    r"population[^.]{0,40}\b(?:is|remains?|be|stays|kept) (?:constant|fixed)",
    r"(?<!non-)\b(?:constant|fixed) (?:total )?population",
    r"birth[^.]{0,40}\b(?:equal|balanc|same)[^.]{0,30}death",
    r"birth[^.]{0,20}death[^.]{0,30}\b(?:equal|balanc|same)",
    r"po[bp]u?la[cç]\w+[^.]{0,40}\bconstante",
)
FRACTIONS = _any(r"\b(?:fractions?|proportions?|normali[sz]ed|densit(?:y|ies)|propor[cç]\w+|fra[cç]+[iõ]\w+)\b")

# What a further system is
AUXILIARY = _any(
    r"lineari[sz]|adjoint|co-?state|adjunt|perturb|comparison|auxiliary|variational|compound|second additive"
)
ANOTHER = _any(r"\b(?:our|new|another|second|propose\w*) (?:\S+ ){0,5}(?:model|system)")
RESTATED = _any(
    r"\brecall|re-?writ|(?:can|may) be (?:written|expressed)|\b(?:equat|sett)\w+[^.]{0,80}\bzero",
    r"\bsubject to|\bsatisf|\bsolving\b|\bfrom (?:the )?(?:model|system|equation)",
)
AMENDED = _any(r"replac|\b(?:un)?chang|modif|instead|other equations|remain\w* the same|intervention")
FULL = _any(
    r"\b(?:full|complete|whole|original|general|co-?infection|co-?dynamics?) (?:\S+ )?(?:model|system)",
    r"\b(?:back|return\w*) to (?:our|the) (?:\S+ )?(?:model|system)",
)
CITED = _any(
    r"\b(?:system|model|sistema|modelo|eq(?:uation|n)?s?\.?|of|for)\s*\(+\s*([\w.]{1,8})\s*\)",
    r"\b(?:system|model) (\d[\d.]*)\b",
)

# How the text changes a model
_MARKS = "hat|bar|tilde|star|asterisk|prime|mark|accent"
MARKS_DROPPED = _any(
    rf"\b(?:drop|omit|remov|suppress|ignor|leav|abus)\w*[^.]{{0,40}}\b(?:{_MARKS}|notation)",
    rf"\b(?:{_MARKS})s?\b[^.]{{0,40}}\b(?:dropped|omitted|removed|suppressed|left off)",
)
NORMALISED = _any(
    r"\bwe (?:\w+ )?(?:normali[sz]e|(?:re-?)?scale|non-?dimensionali[sz]e)\b(?! the (?:forward|sensitiv|eigen))",
    r"(?:normali[sz]|scal)ed (?:to|so that|such that|by|with)\b",
    r"\b(?:counted|measured|expressed|taken|written|work\w*) "
    r"(?:per (?:host|capita|head)|(?:as|in|with) (?:terms of )?(?:proportions|fractions))",
)
PART = _any(r"\b(?:only|alone)\b.{0,20}(?:model|system)|(?:model|system).{0,30}\b(?:only|alone)\b|sub-?\s?model")
CASE = _any(PART.pattern, r"\bcase\b|without|absence")
LASTING = _any(
    r"\bwe (?:\w+ )?(?:assume|suppose|set|take|put)|throughout|henceforth|from (?:now|here) on|in what follows",
    r"without loss of generality|for simplicity|in this (?:sub)?section|\b(?:special|particular) case",
)
PASSING = _any(r"\b(?:if|when(?:ever)?|for|reduces? to|we recover|si|cuando|quando)\b")
