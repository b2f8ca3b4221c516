- id: critical-load
  statement: The paper's formula for the critical load $\alpha_S$ predicts the simulated one.
  figure: accuracy
  checks:
    - {measure: paper_error_small, label: "mean absolute error in small networks", at_most: 0.05}
    - {measure: paper_error_large, label: "mean absolute error in large networks", at_most: 0.05}
    - {measure: paper_correlation_large, label: "correlation with simulation in large networks", at_least: 0.8}
