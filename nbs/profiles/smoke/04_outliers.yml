n_neurons: 64
n_patterns: 8
survey_neurons: 32
survey_cvs: [1.0, 2.0]
survey_exponents: [0.8, 1.0, 1.4]
survey_smoothness: [0.0, 1.0]
survey_loads: [0.2]
