"""One finite network: activation, patterns, weights, spectrum and dynamics."""
