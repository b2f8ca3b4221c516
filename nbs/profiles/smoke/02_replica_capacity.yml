n_neurons: 32
n_loads: 4
n_samples: 16
n_tested: 8
sizes: [32, 64]
