"""The families of the linearised model: its matrices, their spectra, and the centre manifold at the threshold."""
