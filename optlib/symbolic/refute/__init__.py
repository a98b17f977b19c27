"""The searches for a counterexample: an exact one in one variable, or one from the solver."""
