"""What a formula of a document is likely to be about, and how sure that is. Nothing here decides a verdict."""
