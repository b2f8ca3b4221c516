# The verdicts of the default profile. Written by `make accept-verdicts`.
02_replica_capacity/row-sum: holds
02_replica_capacity/row-norm: holds in part
02_replica_capacity/dense-capacity: holds
02_replica_capacity/non-normality: holds in part
03_circular_law/disc: holds in part
03_circular_law/all-or-none: holds
04_outliers/bulk-eigenvalue: holds in part
04_outliers/average-eigenvalue: holds in part
04_outliers/memory-eigenvalue: holds
04_outliers/bulk-threshold: does not hold
04_outliers/perturbations: holds in part
05_phase_diagrams/zero-diagonal: does not hold
05_phase_diagrams/mean-rate: holds
05_phase_diagrams/optimal-exponent: holds
05_phase_diagrams/optimal-smoothness: holds
05_phase_diagrams/optimal-threshold: holds
05_phase_diagrams/higher-cv: holds
06_sparse_patterns/sparse-capacity: holds
06_sparse_patterns/sparse-weight-moments: holds in part
06_sparse_patterns/sparse-transition: holds
06_sparse_patterns/sparse-threshold: holds in part
06_sparse_patterns/sparse-exponent: holds
07_cavity_theory/critical-load: does not hold
