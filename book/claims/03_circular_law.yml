- id: disc
  statement: The non-zero eigenvalues of $X Y^+$ fill a disc with a known centre and radius.
  note: >-
    We measure the radius by the farthest eigenvalue, which in a finite matrix overshoots by about
    as much as the criterion allows. A narrow miss is no evidence against the law.
  figure: discs
  checks:
    - {measure: least_inside, label: "least share of eigenvalues within 1.05 radii of the centre", at_least: 0.95}
    - {measure: radius_error, label: "median relative error of the radius", at_most: 0.05}
- id: all-or-none
  statement: Either all patterns are stable or none is, and the transition sharpens as the network grows.
  note: >-
    The last check is weak evidence. With a supralinear exponent the stable range itself shrinks as
    the network grows, and the width with it.
  figure: sharpening
  checks:
    - {measure: gaussian_width_ratio, label: "width at the largest N over that at the smallest, Gaussian matrices", at_most: 0.6}
    - {measure: network_width_ratio, label: "the same for networks with a linear exponent", at_most: 0.6}
    - {measure: supralinear_width_ratio, label: "the same for networks with a supralinear exponent", at_most: 0.6}
