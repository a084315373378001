"""LaTeX, which Markdown and plain text are first turned into."""
