- id: bulk-eigenvalue
  statement: $\lambda_\mathrm{bulk}$ often predicts the right edge of the bulk.
  figure: prediction-errors
  checks:
    - {measure: bulk_median_error, label: "median absolute error", at_most: 0.1}
    - {measure: bulk_sign_agreement, label: "share of networks with the right sign", at_least: 0.8}
- id: average-eigenvalue
  statement: $\lambda_\mathrm{ave}$ is often close to the eigenvalue of the uniform direction.
  figure: prediction-errors
  checks:
    - {measure: ave_median_error, label: "median absolute error", at_most: 0.1}
    - {measure: ave_sign_agreement, label: "share of networks with the right sign", at_least: 0.8}
- id: memory-eigenvalue
  statement: Where $\tau_\mathrm{mem} > 0.95$, $\lambda_\mathrm{mem}$ predicts the eigenvalue of the pattern's own direction.
  figure: prediction-errors
  checks:
    - {measure: mem_median_error, label: "median absolute error", at_most: 0.1}
    - {measure: mem_sign_agreement, label: "share of networks with the right sign", at_least: 0.8}
- id: bulk-threshold
  statement: The edge of the bulk, and so the critical load, depends on the threshold as $\lambda_\mathrm{bulk}$ says.
  note: >-
    This tests the formula. The paper's own simulations, like ours, find that the threshold has
    little effect.
  figure: threshold
  checks:
    - {measure: bulk_shift_ratio, label: "measured over predicted shift of the edge, across negative thresholds", at_least: 0.5}
- id: perturbations
  statement: Changes of scale grow only when $n > 1$, and changes of direction grow most when $n < 1$.
  note: >-
    The first check asks for the whole distance to grow. The paper's figure needs only that the most
    active neurons move away.
  figure: perturbations
  checks:
    - {measure: scale_growth_supralinear, label: "initial growth rate of a change of scale, supralinear", at_least: 0}
    - {measure: scale_growth_others, label: "the same, larger of linear and sublinear", at_most: 0}
    - {measure: direction_excess, label: "share of neurons pushed outwards by a change of direction, sublinear minus the larger of the others", at_least: 0}
