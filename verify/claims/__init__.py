"""Judging a paper's claims."""
