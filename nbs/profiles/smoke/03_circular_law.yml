n_neurons: 100
loads: [0.2, 0.5]
sizes: [32, 64]
n_samples: 8
