# The paper's network size, with active fractions down to 1/16.
n_neurons: 256
active_fractions: [0.5, 0.25, 0.125, 0.0625]
sizes: [128, 256, 512]
n_networks: 4
n_searches: 2
