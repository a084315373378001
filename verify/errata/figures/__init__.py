"""Pictures of counterexamples and of a paper's examples."""
