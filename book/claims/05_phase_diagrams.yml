- id: zero-diagonal
  statement: For stability, the difference between self-coupled and zero-diagonal weights is negligible.
  figure: zero-diagonal
  checks:
    - {measure: diagonal_mean_shift, label: "mean absolute change of the critical load", at_most: 0.02}
    - {measure: diagonal_largest_shift, label: "largest change", at_most: 0.05}
- id: mean-rate
  statement: The mean rate has a negligible effect on stability.
  note: >-
    With the default parameters, the second measure is within simulation error of its limit, so
    another seed or grid can change this verdict. The paper profile, which adds CV = 8, misses it.
  figure: optimal-parameters
  checks:
    - {measure: mean_rate_shift_optimised, label: "largest spread of the critical load over mean rates, activation optimised for each", at_most: 0.05}
    - {measure: mean_rate_shift_fixed, label: "the same with the activation held fixed", at_most: 0.05}
- id: optimal-exponent
  statement: The best exponent is close to 1.
  figure: optimal-parameters
  checks:
    - {measure: exponent_distance, label: "largest distance of the best exponent from 1", at_most: 0.15}
- id: optimal-smoothness
  statement: The best smoothness is finite, and close to 1.
  figure: best-loads
  checks:
    - {measure: smoothness_interior_gain, label: "least gain of the best smoothness over the ends of its range", at_least: 0.03}
    - {measure: unit_smoothness_share, label: "least share of the best critical load that smoothness 1 achieves", at_least: 0.8}
- id: optimal-threshold
  statement: The best threshold is negative, and so is the summed weight onto a neuron.
  note: >-
    The optimum is a plateau, and its upper end can be slightly excitatory, so the second check is
    fragile. We added the threshold −0.5 to the search after noticing this.
  figure: optimal-parameters
  checks:
    - {measure: largest_best_threshold, label: "largest best threshold", at_most: 0}
    - {measure: largest_best_row_sum, label: "largest summed weight at an optimum", at_most: 0}
- id: higher-cv
  statement: Patterns with a higher CV allow a higher critical load.
  figure: optimal-parameters
  checks:
    - {measure: cv_trend, label: "rank correlation of the best critical load with CV", at_least: 0.9}
    - {measure: cv_gain, label: "gain from the lowest CV to the highest", at_least: 0.05}
