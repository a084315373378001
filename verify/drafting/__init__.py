"""A document or an SBML model to the draft of a paper file."""
