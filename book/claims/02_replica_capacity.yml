- id: row-sum
  statement: Replica theory predicts the sum of a neuron's incoming weights.
  figure: weight-moments
  checks:
    - {measure: row_sum_error, label: "median absolute error over all curves, loads 0.1 to 0.8", at_most: 0.05}
    - {measure: row_sum_error_shrinkage, label: "error in the largest network over that in the smallest", at_most: 0.5}
- id: row-norm
  statement: Replica theory predicts the norm of a neuron's incoming weights.
  note: >-
    The theory is for infinite networks, and the paper notes finite-size errors too.
  figure: weight-moments
  checks:
    - {measure: row_norm_error, label: "median relative error over all curves, loads 0.1 to 0.8", at_most: 0.1}
    - {measure: row_norm_error_shrinkage, label: "error in the largest network over that in the smallest", at_most: 0.5}
- id: dense-capacity
  statement: Dense patterns can be stored up to $\alpha_C = 1$, whatever the activation function and the CV.
  figure: stable-fraction
  checks:
    - {measure: stored_below_capacity, label: "least fraction stored at a load below 1", at_least: 0.99}
    - {measure: stored_above_capacity, label: "greatest fraction stored at a load above 1", at_most: 0.01}
- id: non-normality
  statement: The weights' asymmetry and the dynamics' non-normality grow with the load and with the CV.
  note: >-
    Asymmetry is nearly flat at low loads, so its rank correlation is sensitive to noise.
  figure: non-normality
  checks:
    - {measure: asymmetry_trend, label: "median rank correlation of asymmetry with load", at_least: 0.9}
    - {measure: henrici_trend, label: "median rank correlation of non-normality with load", at_least: 0.9}
    - {measure: asymmetry_cv_trend, label: "median rank correlation of asymmetry with CV", at_least: 0.5}
    - {measure: henrici_cv_trend, label: "median rank correlation of non-normality with CV", at_least: 0.5}
