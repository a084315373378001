"""On generated models, the verdict on a formula depends on what it means, and not on how it is written."""

from random import Random

from hypothesis import assume, given, note
from hypothesis import strategies as st
from support.generated import Design
from support.profile import quick, seeds
from support.rewrites import FORMS, rewrite
from support.right_claims import right_claims
from support.slips import SORTS, slip
from support.specimens import generated_specimen
from support.spelling import spell

# Every part occurs among these, and few models mean few derivations.
MODELS = [
    Design("births", "EAI", "mass action", "waning"),
    Design("births", "I", "exp", "treatment"),
    Design("births", "EI", "exponent", "vaccination"),
    Design("no births", "EI", "standard", "nothing"),
    Design("host and vector", "I", "standard", "nothing"),
    Design("two strains", "I", "saturated", "nothing"),
]
designs = st.sampled_from(MODELS)


def specimen_of(design, rng):
    specimen = generated_specimen(design, rng.randrange(len(right_claims(design))))
    assume(specimen)
    return specimen


def checked(specimen, term, rng):
    printed = spell(term, rng)
    note(f"{specimen.claim.kind}, of {specimen.claim.of}, at {specimen.claim.at}: {printed}")
    return specimen.check(printed)


@quick(60)
@given(designs, st.sampled_from(list(FORMS)), seeds)
def test_a_right_claim_in_an_equivalent_form_is_never_a_finding(design, form, seed):
    rng = Random(seed)
    specimen = specimen_of(design, rng)
    term = rewrite(specimen.term, form, specimen.parameters, rng)
    assume(term)
    assert specimen.is_right(term)
    assert not checked(specimen, term, rng).verdict.is_finding


@quick(30)
@given(designs, st.sampled_from(list(SORTS)), seeds)
def test_a_changed_claim_is_never_confirmed_and_what_is_offered_instead_is_right(design, sort, seed):
    rng = Random(seed)
    specimen = specimen_of(design, rng)
    term = slip(specimen.term, sort, specimen.names, rng)
    assume(term and (sort == "undefined symbol" or specimen.is_right(term) is False))
    result = checked(specimen, term, rng)
    assert result.verdict != "confirmed"
    for offered in filter(None, (result.derived and result.derived.text, result.repair and result.repair.printed)):
        assert specimen.check(offered).verdict == "confirmed"
    assert not result.repair or specimen.is_right(specimen.read(result.repair.printed))
