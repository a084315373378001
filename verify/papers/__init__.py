"""Paper files, read into a validated Paper."""
