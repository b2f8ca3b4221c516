n_networks: 200
n_sets: 200
grid_size: 33
