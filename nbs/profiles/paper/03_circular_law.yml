# The default N is already the paper's.
sizes: [64, 256, 1024]
n_samples: 128
