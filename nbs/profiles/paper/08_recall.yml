# The paper has no such figures. These are larger networks than the default.
n_neurons: 256
n_networks: 6
stabilized_neurons: 64
n_stabilized: 2
