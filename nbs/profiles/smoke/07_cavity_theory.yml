n_neurons_small: 32
n_neurons_large: 96
n_networks: 3
n_sets: 6
tolerance: 0.05
grid_size: 3
