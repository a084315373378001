"""What follows from a model alone."""

from verify.claims.deriving.lines import Line, Section
from verify.claims.deriving.sections import SECTIONS, derive_section, section_of

__all__ = ["SECTIONS", "Line", "Section", "derive_section", "section_of"]
