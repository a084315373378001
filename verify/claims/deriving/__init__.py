"""What follows from a model alone."""

from verify.claims.deriving.lines import Line, Section
from verify.claims.deriving.sections import SECTIONS, USUAL, derive_section, section_of, sections_of

__all__ = ["SECTIONS", "USUAL", "Line", "Section", "derive_section", "section_of", "sections_of"]
