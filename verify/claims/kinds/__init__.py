"""A module for each family of kinds of claim."""
