"""The models of a manuscript: its systems of equations, with what the text says about them."""
