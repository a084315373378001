"""A second opinion on a counterexample, by plain numerics. It shares no code with the proofs, and proves nothing."""
