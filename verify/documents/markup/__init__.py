"""The XML formats: JATS with MathML, and Word with OMML."""
