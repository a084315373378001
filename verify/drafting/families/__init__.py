"""A module for each family of statements. Each offers readings of a statement under one model."""
