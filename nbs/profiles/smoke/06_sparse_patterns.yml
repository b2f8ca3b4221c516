# Just enough to run every cell.
n_neurons: 32
active_fractions: [0.5, 0.4]
active_fraction: 0.5
thresholds: [-2, -1, 0]
sizes: [24, 32]
exponents: [0.5, 1.0]
cvs: [0.5, 2.0]
n_loads: 3
n_networks: 2
n_searches: 1
n_capacity_samples: 3
n_tested: 4
