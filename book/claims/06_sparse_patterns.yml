- id: sparse-capacity
  statement: The storage capacity $\alpha_C$ depends on the active fraction $f$ alone, as the replica theory predicts.
  figure: sparse-capacity
  checks:
    - {measure: capacity_error, label: "largest relative error of the median neuron's capacity, over f", at_most: 0.1}
    - {measure: capacity_spread, label: "range of that capacity over exponent, threshold and CV, relative to theory", at_most: 0.1}

- id: sparse-weight-moments
  statement: The replica theory predicts the row sum and the row norm of the weights for sparse patterns.
  figure: sparse-weight-moments
  checks:
    - {measure: row_sum_error, label: "median relative error of the row sum, over f and load", at_most: 0.1}
    - {measure: row_norm_error, label: "median relative error of the row norm, over f and load", at_most: 0.1}
    - {measure: row_norm_error_ratio, label: "error of the row norm in the largest network over that in the smallest", at_most: 0.5}

- id: sparse-transition
  statement: At the best threshold, sparse patterns turn from stable to unstable at a critical load $\alpha_S$. The transition sharpens with $N$ and comes later for sparser patterns; dense patterns are never stable without smoothing.
  note: >-
    This is the stability of the Jacobian. Chapter 6 shows that recall also needs silent neurons to
    stay a little below threshold.
  figure: sparse-stability
  checks:
    - {measure: stable_below, label: "smallest fraction stable at half the critical load, over f", at_least: 0.9}
    - {measure: stable_above, label: "largest fraction stable at 1.5 times the critical load, over f", at_most: 0.1}
    - {measure: width_ratio, label: "width of the transition in the largest network over that in the smallest", at_most: 0.9}
    - {measure: sparseness_gain, label: "smallest rise of the critical load from one f to the next smaller", at_least: 0.02}
    - {measure: dense_stable, label: "largest fraction of dense patterns that are stable", at_most: 0.0}

- id: sparse-threshold
  statement: For sparse patterns the best threshold is negative, so is the row sum of the weights there, and the spectral abscissa rises with the load.
  figure: sparse-stability
  checks:
    - {measure: highest_best_threshold, label: "highest best threshold, over f and load", at_most: -0.01}
    - {measure: highest_row_sum, label: "highest row sum at the best threshold", at_most: -0.01}
    - {measure: abscissa_drop, label: "largest fall of the abscissa from one load to the next", at_most: 0.02}

- id: sparse-exponent
  statement: For sparse patterns the best exponent is sublinear at low CV and close to 1 at high CV.
  note: >-
    We added the exponents 0.9 and 1.1, and a third search, after seeing results without them. The
    verdict depends on that choice.
  figure: sparse-exponent
  checks:
    - {measure: best_exponent_low_cv, label: "largest best exponent for CV below 1", at_most: 0.9}
    - {measure: best_exponent_high_cv_error, label: "largest distance of the best exponent from 1 for CV above 1", at_most: 0.15}
