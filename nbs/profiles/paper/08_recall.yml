# The paper has no such figures. This is its usual N, with more samples than the default.
n_neurons: 256
n_networks: 8
stabilized_neurons: 64
n_stabilized: 3
