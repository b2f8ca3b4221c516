n_neurons: 32
cvs: [2.0, 4.0]
exponents: [0.7, 1.0, 1.3]
n_smoothness: 3
n_thresholds: 4
tolerance: 0.08
search_neurons: 32
means: [1.0, 2.0]
n_finalists: 2
