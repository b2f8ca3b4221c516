# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The bulk and two outliers
#
# Which eigenvalue makes a memory unstable? The paper names three suspects: the right edge of the
# bulk, an outlier tied to the network's average activity, and an outlier tied to the pattern
# itself. It gives a formula for each, and combines them into a prediction of the critical load.
#
# All three do turn up in simulated networks. The formulas are rough guides, though, and the one for
# the bulk depends on the threshold in a way that the real bulk cannot.
#
# You will learn
#
# - how the circular law is applied to the Jacobian, and what that leaves out;
# - where the two outliers come from, and how they bound the threshold;
# - why exponents above and below 1 fail in different ways.

# %% tags=["parameters"]
n_neurons = 256  # network size N for the example spectra
n_patterns = 32  # patterns P stored in them
cv = 2.0  # coefficient of variation of the rates
exponent = 1.0  # n, the power of the activation function
smoothness = 1.0  # sigma, the width of its bend
threshold = -2.0  # theta, the position of its bend
self_coupling = True  # whether a neuron may connect to itself, as the theory assumes
survey_neurons = 128  # network size for the survey of prediction errors
survey_cvs = [0.5, 1.0, 2.0, 4.0]  # its values of CV
survey_exponents = [0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0]  # its values of n
survey_smoothness = [0.0, 0.25, 1.0, 4.0]  # its values of sigma
survey_thresholds = [-4.0, -2.0, -1.0, 0.0, 1.0]  # its values of theta
survey_loads = [0.1, 0.3, 0.5, 0.7]  # its loads
n_tested = 3  # patterns examined in each network of the survey
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
import warnings
from dataclasses import astuple, replace

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from scipy import stats

import attractor_utils as au
from attractor_utils import experiments
from attractor_utils.display import (
    COLORS,
    Slider,
    explore,
    letter,
    panels,
    record,
    say,
    shades,
    show,
    table,
)
from attractor_utils.theory import stability

rng = np.random.default_rng(seed)
coupling_name = "self-coupled" if self_coupling else "zero-diagonal"
KINDS = ("bulk", "ave", "mem")
SYMBOLS = {kind: rf"$\lambda_\mathrm{{{kind}}}$" for kind in KINDS}

# %% [markdown]
# ## The spectrum of a network
#
# Here is what we have to explain. Most eigenvalues of a Jacobian form a cloud, the *bulk*, whose
# right edge is $\lambda_\mathrm{bulk}$. The *average outlier* $\lambda_\mathrm{ave}$ belongs to a
# change of all rates together, and the *memory outlier* $\lambda_\mathrm{mem}$ to a change along
# the pattern. Note the scales of the axes: with the default parameters the bulk is a thin sliver,
# not a disc. The paper uses the circular law only for its right edge.

# %%
activation = au.Activation(exponent, smoothness, threshold)
load = n_patterns / n_neurons

R = au.lognormal_patterns(n_neurons, n_patterns, cv, rng=rng)
net = au.store(R, activation, self_coupling)
theory = stability.predict(activation, load, cv)


# %% tags=["hide-input"]
def measured_outliers(network, count):
    """The three identified eigenvalues (columns) for the first few patterns (rows)."""
    count = min(count, network.patterns.shape[1])
    return np.array([astuple(network.outliers(index)) for index in range(count)])


def draw_spectrum(ax, network, prediction, count=32):
    found = measured_outliers(network, count)
    values = np.concatenate([network.eigenvalues(index) for index in range(len(found))])
    ax.plot(values.real, values.imag, ".", color="0.7", markersize=2.5, rasterized=True)
    for kind, column in zip(KINDS, found.T, strict=True):
        ax.plot(column.real, column.imag, "o", color=COLORS[kind], markersize=3)
        ax.axvline(getattr(prediction, kind), color=COLORS[kind], linestyle=":")
    ax.axvline(0, color=COLORS["simulation"], linewidth=0.8)
    ax.locator_params(nbins=4)
    return found


def add_key(fig):
    handles = [Line2D([], [], color=COLORS[k], ls=":", marker="o", label=SYMBOLS[k]) for k in KINDS]
    fig.legend(handles=handles, loc="outside upper center", ncols=3, fontsize=11, handlelength=2.5)


fig, axes = panels(1, 2, height=3.3, width_ratios=[2.3, 1])
found = draw_spectrum(axes[0], net, theory)
axes[0].set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
pattern = R[:, 0]
phi = activation.gain(pattern) * activation.inverse(pattern)
axes[1].plot(pattern, phi, ".", color=COLORS["mem"])
axes[1].set(xlabel="rate $r$", ylabel=r"$\phi(r)$")
axes[1].set_title(rf"$\tau_\mathrm{{mem}} = {theory.tau_mem:.3f}$")
add_key(fig)
letter(axes)
show(
    fig,
    "spectrum",
    caption=f"**(a)** The eigenvalues of {len(found)} Jacobians of one network (the paper's Fig. 2a): "
    f"$N = {n_neurons}$, $P = {n_patterns}$, {coupling_name} weights, CV = {cv:g}, "
    f"$n = {exponent:g}$, $\\sigma = {smoothness:g}$, $\\theta = {threshold:g}$. Coloured dots are "
    "the edge of the bulk and the two outliers of each Jacobian, and dotted lines are the paper's "
    "predictions. **(b)** The function $\\phi$ of Eq. (4.6) at one pattern's rates (the paper's "
    "inset). The memory outlier's formula needs it to be nearly straight.",
    alt="A cloud of eigenvalues with three groups coloured, and a nearly straight scatter plot.",
)
medians = np.median(found.real, axis=0)
record(
    **{f"predicted_{kind}": getattr(theory, kind) for kind in KINDS},
    **{f"measured_{kind}": value for kind, value in zip(KINDS, medians, strict=True)},
    tau_mem=theory.tau_mem,
    predicted_critical_load=stability.critical_load(activation, cv),
)

# %% [markdown]
# ## The bulk
#
# With self-coupled weights, Eq. (1.7) and Eq. (1.9) give
#
# $$
# J = -I + (D V)\, R^+. \tag{4.1}
# $$
#
# This is the matrix of [chapter 3](03_circular_law.ipynb), with $X = D V$, $Y = R$ and a leak of 1.
# Write $v(r) = g^{-1}(r) + \theta$ for the voltage at rate $r$, and $d(r)$ for the gain. An entry of
# $D V$ is then $d(r')\, v(r)$, where $r$ is the matching entry of $R$, and $r'$ is the same neuron's
# rate in the pattern whose stability we are testing. The two are independent.
#
# The paper's approximation is to treat all these entries as independent and Gaussian, keeping only
# their covariances. In its subscripts, $f$ stands for the entry $d(r')\, v(r)$:
#
# $$
# \begin{aligned}
# c_{rr} &= \operatorname{var} r, \\
# c_{rf} &= \langle d \rangle \operatorname{cov}(r, v), \\
# c_{f\!f} &= \langle d^2 \rangle \langle v^2 \rangle - \langle d \rangle^2 \langle v \rangle^2.
# \end{aligned} \tag{4.2}
# $$
#
# In Eq. (3.5), the slope $\tau\rho$ is $c_{rf} / c_{rr}$ and $\rho^2$ is $c_{f\!f} / c_{rr}$. So the
# right edge of the disc is at
#
# $$
# \lambda_\mathrm{bulk} = -1 + \frac{c_{rf}}{c_{rr}}
#   + \frac{1}{c_{rr}} \sqrt{\frac{\alpha}{1 - \alpha} \left(c_{rr} c_{f\!f} - c_{rf}^2\right)},
# \tag{4.3}
# $$
#
# and by Eq. (3.6) it reaches zero at the load
#
# $$
# \alpha_S^\mathrm{bulk} = \frac{\max(0,\, c_{rr} - c_{rf})^2}
#   {c_{rr} c_{f\!f} - c_{rf}^2 + (c_{rr} - c_{rf})^2}. \tag{4.4}
# $$
#
# Three things have been left out. As the paper points out, all entries of a row share one gain,
# which changes the bulk itself (see exercise 2). The entries do not have mean zero. And one column
# of $R$, the pattern itself, is not independent of $D$. Each of the last two can pull one
# eigenvalue out of the bulk.
#
# ## The average outlier
#
# Raise every rate by the same small amount. Each neuron's input changes by the sum of its weights,
# which Eq. (2.12) gives as $\langle v \rangle / \langle r \rangle$. If all neurons had the mean
# gain, their rates would respond alike. The uniform vector $\mathbf 1$ would be an eigenvector,
# with eigenvalue
#
# $$
# \lambda_\mathrm{ave} = -1 + \langle d \rangle \frac{\langle v \rangle}{\langle r \rangle}.
# \tag{4.5}
# $$
#
# It is positive when the network excites itself strongly enough for its mean activity to run away.
#
# ## The memory outlier
#
# Now perturb along the pattern $\mathbf r$ itself. We know exactly what the weights do to it:
# $W \mathbf r = \mathbf v$. So
#
# $$
# J \mathbf r = -\mathbf r + \phi(\mathbf r), \qquad \phi(r) = d(r)\, v(r). \tag{4.6}
# $$
#
# Suppose that $\phi$ is a straight line, $\phi(r) = a r + b$. Then
# $J \mathbf r = (a - 1) \mathbf r + b \mathbf 1$, which is nearly the equation of an eigenvector.
# If $J \mathbf 1 = \lambda_\mathrm{ave} \mathbf 1$, as we assumed above, adding a multiple of
# $\mathbf 1$ absorbs the last term:
#
# $$
# J (\mathbf r + \kappa \mathbf 1) = (a - 1)\, \mathbf r + (b + \kappa \lambda_\mathrm{ave})\, \mathbf 1.
# $$
#
# With $\kappa = b / (a - 1 - \lambda_\mathrm{ave})$, the right side is $(a - 1)(\mathbf r + \kappa \mathbf 1)$.
# In general $\phi$ is not straight. The paper takes $a$ from a linear regression, and uses the
# correlation to judge the fit:
#
# $$
# \lambda_\mathrm{mem} = -1 + \frac{\operatorname{cov}(r, \phi)}{\operatorname{var} r}, \qquad
# \tau_\mathrm{mem} = \operatorname{corr}(r, \phi). \tag{4.7}
# $$
#
# One case is exact. For a pure power law, with $\sigma = \theta = 0$, we have $\phi(r) = n r$ and
# $\lambda_\mathrm{mem} = n - 1$. Every pattern is then unstable if $n > 1$.
#
# ## The predicted critical load
#
# Neither outlier's formula contains the load. So they act as switches, and the bulk sets the value:
#
# $$
# \alpha_S = \begin{cases}
#   0 & \text{if } \lambda_\mathrm{ave} \ge 0, \\
#   0 & \text{if } \lambda_\mathrm{mem} \ge 0 \text{ and } \tau_\mathrm{mem} > 0.95, \\
#   \alpha_S^\mathrm{bulk} & \text{otherwise.}
# \end{cases} \tag{4.8}
# $$
#
# The cut at 0.95 is the paper's convention. All of this takes a few lines of numpy.

# %%
s = np.sqrt(np.log(1 + cv**2))
z = np.linspace(-1, 1, 4001) * (10 + 2 * s / exponent)  # wide enough for the tails
weight = stats.norm.pdf(z) * (z[1] - z[0])
r = np.exp(s * z - s**2 / 2)
v, d = activation.inverse(r), activation.gain(r)


def mean(x):
    return weight @ x


def cov(x, y):
    return mean(x * y) - mean(x) * mean(y)


c_rr, c_rf = cov(r, r), mean(d) * cov(r, v)
c_ff = mean(d**2) * mean(v**2) - (mean(d) * mean(v)) ** 2

bulk = -1 + (c_rf + np.sqrt(load / (1 - load) * abs(c_rr * c_ff - c_rf**2))) / c_rr
ave = -1 + mean(d) * mean(v) / mean(r)
mem = -1 + cov(r, d * v) / c_rr

assert np.allclose([bulk, ave, mem], [theory.bulk, theory.ave, theory.mem], atol=1e-6)

# %% [markdown]
# ## Each can come first
#
# To find the three eigenvalues in a simulated Jacobian we follow the paper's Methods. The average
# outlier has the eigenvector closest to $\mathbf 1$. The memory outlier has the eigenvector that
# correlates best with the pattern. A complex eigenvector stands for the plane spanned by its real
# and imaginary parts, and now and then one eigenvector wins both titles. The edge of the bulk is
# the rightmost of the other eigenvalues.

# %% tags=["hide-input"]
examples = [  # CV, n, sigma, theta
    [(1, 0.8, 1, -2), (0.5, 0.8, 1, 1.5), (2, 1.5, 1, -0.5)],
    [(0.5, 0.7, 2, -1), (1, 0.9, 0.25, 1), (1, 1.2, 0.5, -0.2)],
]
fig, axes = panels(2, 3, height=5.4)
for ax, (spread, *parameters) in zip(axes.flat, np.reshape(examples, (6, 4)), strict=True):
    example = au.Activation(*parameters)
    patterns = au.lognormal_patterns(n_neurons, n_patterns, spread, rng=rng)
    network = au.store(patterns, example, self_coupling)
    draw_spectrum(ax, network, stability.predict(example, load, spread))
    title = "CV = {:g}, $n$ = {:g}\n$\\sigma$ = {:g}, $\\theta$ = {:g}"
    ax.set_title(title.format(spread, *parameters), fontsize=10)
fig.get_layout_engine().set(hspace=0.08)
fig.supxlabel(r"Re $\lambda$")
fig.supylabel(r"Im $\lambda$")
add_key(fig)
letter(axes)
show(
    fig,
    "examples",
    caption="Six networks (the paper's Fig. 2b), drawn as above, with "
    f"$N = {n_neurons}$, $P = {n_patterns}$ and {coupling_name} weights. We chose the parameters to "
    "put the bulk (left), the average outlier (middle) or the memory outlier (right) furthest to "
    "the right. The axes differ between panels.",
    alt="Six clouds of eigenvalues, with a different coloured group leading in each column.",
)

# %% [markdown]
# ## How good are the three formulas?
#
# Chosen examples prove little, so we survey a grid of parameters, with one network at each point.
# Like the paper, we leave out a point if the predicted $|\lambda_\mathrm{bulk}|$ or
# $|\lambda_\mathrm{ave}|$ exceeds 10, or, for the memory outlier, if $\tau_\mathrm{mem} \le 0.95$.
# With the defaults this takes about twenty seconds.


# %% tags=["hide-input"]
def survey(cv, exponent, load, rng):
    """For each smoothness and threshold: the four predictions, then the three measurements."""
    count, rows = max(3, int(load * survey_neurons)), []
    for point in experiments.grid(smoothness=survey_smoothness, threshold=survey_thresholds):
        act = au.Activation(exponent, **point)
        with warnings.catch_warnings():
            # The smallest exponents need voltages beyond float64's precision. We keep them in.
            warnings.filterwarnings("ignore", "Round-off")
            patterns = au.lognormal_patterns(survey_neurons, count, cv, rng=rng)
            network = au.store(patterns, act, self_coupling)
        measured = np.median(measured_outliers(network, n_tested).real, axis=0)
        rows.append([*astuple(stability.predict(act, count / survey_neurons, cv)), *measured])
    return rows


points = experiments.grid(cv=survey_cvs, exponent=survey_exponents, load=survey_loads)
rows = np.reshape(experiments.sweep(survey, points, seed), (len(survey_cvs), -1, 7))
predicted, tau_mem, measured = rows[..., :3], rows[..., 3], rows[..., 4:]
kept = np.abs(predicted) < 10
kept[..., 2] = tau_mem > stability.MEMORY_CORRELATION
errors = measured - predicted

fig, axes = panels(1, 3, height=2.9)
edges = np.linspace(-1.025, 1.025, 42)
summary = []
for k, (ax, kind) in enumerate(zip(axes, KINDS, strict=True)):
    for i, color in enumerate(shades(len(survey_cvs))):
        sample = errors[i, kept[i, :, k], k]
        density = np.histogram(sample, edges)[0] / np.diff(edges) / max(1, sample.size)
        ax.stairs(density, edges, color=color, linewidth=1.4, label=f"{survey_cvs[i]:g}")
    ax.set(title=SYMBOLS[kind], xlim=(-1, 1))
    mask = kept[..., k]
    if mask.any():
        error = np.median(np.abs(errors[..., k][mask]))
        agreement = np.mean(((predicted < -1e-9) == (measured < -1e-9))[..., k][mask])
        shown = np.mean(np.abs(errors[..., k][mask]) < 1)
        summary.append(
            [SYMBOLS[kind], mask.sum(), f"{error:.3f}", f"{shown:.0%}", f"{agreement:.0%}"]
        )
    else:
        error = agreement = None
    record(**{f"{kind}_median_error": error, f"{kind}_sign_agreement": agreement})
axes[0].set_ylabel("probability density")
fig.supxlabel("measured minus predicted eigenvalue")
fig.legend(*axes[0].get_legend_handles_labels(), title="CV", loc="outside right center")
letter(axes)
show(
    fig,
    "prediction-errors",
    caption="The errors of the three predictions (the paper's Fig. 2c–e), from "
    f"{rows.shape[1]:,} networks for each CV, with $N = {survey_neurons}$ and {coupling_name} "
    f"weights. A measurement is the median real part over {n_tested} patterns. Errors beyond the "
    "axes count towards the normalisation.",
    alt="Three panels of histograms of prediction errors, with one curve per CV.",
)
table(["Eigenvalue", "Networks kept", "Median absolute error", "Within ±1", "Right sign"], summary)

# %% [markdown]
# ## The threshold
#
# Both formulas for the outliers are linear in $\theta$, through $v = g^{-1}(r) + \theta$. Setting
# each to zero gives the threshold at which it changes sign:
#
# $$
# \begin{aligned}
# \theta_0^\mathrm{ave} &= \frac{\langle r \rangle}{\langle d \rangle} - \langle g^{-1}(r) \rangle, \\
# \theta_0^\mathrm{mem} &= \frac{\operatorname{var} r - \operatorname{cov}(r,\, d\, g^{-1}(r))}
#   {\operatorname{cov}(r, d)}.
# \end{aligned} \tag{4.9}
# $$
#
# The first is an upper bound. So is the second, as long as the gain rises with the rate, which it
# does for $n \ge 1$. So stability calls for a low threshold. By Eq. (2.12), lowering the threshold
# makes the weights more inhibitory.
#
# Can the threshold be too low? Eq. (4.3) says that it can, because $c_{f\!f}$ grows as $\theta^2$.
# But look at what $\theta$ does to the weights. It adds the same number to every entry of $V$, and
# so a matrix of rank one to $W$. Such a change can move an outlier, but it cannot move a bulk of
# many eigenvalues. The formula has counted a shared offset as if it were independent noise.

# %% tags=["hide-input"]
thetas = np.linspace(-8, 2, 21)
variants = [replace(activation, threshold=theta) for theta in thetas]
curves = np.array([astuple(stability.predict(act, load, cv)) for act in variants])
networks = (au.store(R, act, self_coupling) for act in variants)
dots = np.array([np.median(measured_outliers(each, 16).real, axis=0) for each in networks])
bounds = stability.threshold_bounds(activation, cv)

fig, axes = panels(1, 3, height=2.8, sharex=True)
for k, (ax, kind) in enumerate(zip(axes, KINDS, strict=True)):
    ax.plot(thetas, dots[:, k], color=COLORS[kind], label="measured")
    ax.plot(thetas, curves[:, k], ":", color=COLORS[kind], label="predicted")
    ax.axhline(0, color=COLORS["simulation"], linewidth=0.8)
    if kind != "bulk":
        ax.plot(getattr(bounds, kind), 0, "D", color=COLORS["simulation"])
    ax.set(title=SYMBOLS[kind], xlabel=r"threshold $\theta$", xlim=(-8, 2))
axes[0].set_ylabel("real part")
axes[1].legend(loc="lower right")
letter(axes)
show(
    fig,
    "threshold",
    caption="The three eigenvalues against the threshold, for the patterns of the first figure "
    f"($N = {n_neurons}$, $P = {n_patterns}$, {coupling_name} weights; medians over up to 16 "
    "patterns). Diamonds mark the bounds of Eq. (4.9). This figure is not in the paper.",
    alt="Three panels that compare measured and predicted eigenvalues across thresholds.",
)
low = thetas <= -1
predicted_shift, measured_shift = np.ptp(curves[low, 0]), np.ptp(dots[low, 0])
record(
    threshold_bound_ave=bounds.ave,
    threshold_bound_mem=bounds.mem if np.isfinite(bounds.mem) else None,
    bulk_shift_ratio=measured_shift / predicted_shift if predicted_shift > 1e-6 else None,
)
say(
    f"Between $\\theta = -8$ and $-1$, the predicted edge of the bulk moves by "
    f"{predicted_shift:.2f}, and the measured one by {measured_shift:.2f}. "
    f"The memory outlier should move by {np.ptp(curves[low, 2]):.2f}, and moves by "
    f"{np.ptp(dots[low, 2]):.2f}. Its formula rests on $\\tau_\\mathrm{{mem}} \\approx 1$, which a low "
    "threshold spoils. [Chapter 7](07_cavity_theory.ipynb) accounts for both."
)

# %% [markdown]
# ## Two ways to fail
#
# The paper offers a picture of why $n \approx 1$ is special. Above 1, a neuron's gain rises with
# its rate, so a pattern that is scaled up amplifies itself. Below 1, the gain is highest just above
# the bend, so the neurons with modest rates overreact to small changes in the pattern's shape.
#
# To see this, perturb a stored pattern in one of two ways, with $\varepsilon = 0.1$:
#
# - *scale*: multiply all rates by $1 \pm \varepsilon$;
# - *direction*: add Gaussian noise of size $\varepsilon$ to the voltages, then restore the length
#   of the rate vector.
#
# Then look at each neuron's initial velocity. It points back to the pattern if raised rates (red)
# fall and lowered rates (blue) rise.

# %% tags=["hide-input"]
epsilon, trial_exponents = 0.1, [0.5, 1.0, 1.5]
targets = au.lognormal_patterns(128, 24, cv, rng=rng)
signs, noise = np.resize([1, -1], 24), rng.standard_normal(targets.shape)

fig, axes = panels(2, 3, height=5.0, sharex=True)
growth, outwards = np.empty((2, 3)), np.empty((2, 3))
for column, n in enumerate(trial_exponents):
    act = replace(activation, exponent=n)
    W = au.store(targets, act, self_coupling).weights
    turned = act(act.inverse(targets) + epsilon * noise)
    turned *= np.linalg.norm(targets, axis=0) / np.linalg.norm(turned, axis=0)
    for row, start in enumerate([targets * (1 + epsilon * signs), turned]):
        offset, speed = start - targets, act(W @ start) - start
        growth[row, column] = np.mean((offset * speed).sum(axis=0) / (offset**2).sum(axis=0))
        outwards[row, column] = np.mean(offset * speed > 0)
        reach = np.quantile(np.abs(offset), 0.8)
        ax = axes[row, column]
        style = {"cmap": "coolwarm", "norm": Normalize(-reach, reach), "rasterized": True}
        ax.scatter(targets, speed, c=offset, s=5, linewidths=0, **style)
        ax.axhline(0, color=COLORS["simulation"], linewidth=0.8, linestyle="--")
        ax.set(xscale="log", title=f"{['scale', 'direction'][row]}, $n = {n:g}$")
        ax.locator_params(axis="y", nbins=4)
fig.supxlabel(r"stored rate $r_i^\mu$")
fig.supylabel(r"initial velocity $\dot r_i$")
letter(axes)
show(
    fig,
    "perturbations",
    caption="The response to perturbations of scale and of direction (the paper's Fig. S5). Each "
    f"dot is one of $N = 128$ neurons in one of $P = 24$ patterns, with {coupling_name} weights. "
    "Red neurons were raised and blue ones lowered; the colour saturates for the largest fifth of "
    "the changes. Red above the dashed line, or blue below it, is moving away from the pattern.",
    alt="Six scatter plots of initial velocity against stored rate, coloured by the perturbation.",
)
table(
    ["Perturbation", "Measure", *[f"$n = {n:g}$" for n in trial_exponents]],
    [
        row
        for k, name in enumerate(["scale", "direction"])
        for row in (
            [name, "initial growth rate of the distance", *[f"{x:+.2f}" for x in growth[k]]],
            [
                name,
                f"dots that move away, of {targets.size:,}",
                *[round(x * targets.size) for x in outwards[k]],
            ],
        )
    ],
)
record(
    scale_growth_supralinear=growth[0, 2],
    scale_growth_others=growth[0, :2].max(),
    direction_excess=outwards[1, 0] - outwards[1, 1:].max(),
)

# %% [markdown]
# With the default parameters, a change of scale at $n > 1$ pushes only the most active neurons
# outwards. For the others the negative threshold wins, and the distance as a whole shrinks at first.
#
# An initial velocity is only a hint, then. A random perturbation lies mostly outside the span of the
# patterns, where it simply decays, so an unstable direction can take a while to show.
#
# ## Explore
#
# Move the threshold and watch the average outlier travel through the spectrum while the bulk stays
# put. Then raise the exponent, and the memory outlier leaves the bulk.

# %% tags=["hide-input"]
small_patterns = au.lognormal_patterns(128, 24, cv, rng=rng)


def draw_outliers(threshold, exponent):
    act = au.Activation(exponent, smoothness, threshold)
    fig, ax = panels(height=3.2)
    network = au.store(small_patterns, act, self_coupling)
    draw_spectrum(ax, network, stability.predict(act, 24 / 128, cv), count=8)
    ax.set(xlim=(-3.5, 2), ylim=(-0.15, 0.15), xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    add_key(fig)
    return fig


explore(
    draw_outliers,
    alt="Eigenvalues of eight Jacobians, with the paper's three predictions as vertical lines.",
    threshold=Slider("threshold θ", [-4, -3, -2, -1, 0, 1, 2], start=-2),
    exponent=Slider("exponent n", [0.8, 1.0, 1.2, 1.5], start=1.0),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the linear network
#
# Take $n = 1$ and $\sigma = 0$, with dense patterns and self-coupled weights. Find the whole
# spectrum of $J$ by hand. Are the patterns stable?

# %% [markdown] tags=["solution"]
# Now $D = I$ and $V = R + \theta\, \mathbf 1_N \mathbf 1_P^\top$, so
# $R^+ D V = I + \theta\, (R^+ \mathbf 1_N) \mathbf 1_P^\top$. A change of rank one leaves $P - 1$ of
# the eigenvalues at 1, so $J$ has $P - 1$ eigenvalues at exactly zero. One more is at
# $\theta\, \mathbf 1_P^\top R^+ \mathbf 1_N \approx \theta$, and the other $N - P$ are at $-1$.
#
# The patterns are marginal. Any weighted average of them is a fixed point too, so the network
# cannot tell them apart. Memories need some curvature in the activation function.

# %% tags=["solution"]
linear = au.store(R, au.Activation(exponent=1, smoothness=0, threshold=-2), self_coupling=True)
values = linear.eigenvalues(0)
say(
    f"With $P = {n_patterns}$, there are {np.sum(np.abs(values) < 1e-9)} eigenvalues at zero, and "
    f"the leftmost is {values[-1].real:.2f}. Stable patterns: {linear.is_stable().sum()}."
)

# %% [markdown]
# ### Exercise 2: what the approximation throws away
#
# In $D V$, all entries of a row share one gain. Give each entry an independent gain instead, which
# is what Eq. (4.2) assumes, and subtract the means. Does the spectrum now reach the edge of the
# disc? Use $\theta = -6$, where the difference is large.

# %% [markdown] tags=["solution"]
# Shuffling the gains within each column keeps every covariance in Eq. (4.2), and destroys the
# structure of the rows. If that moves the edge to the predicted place, the error of Eq. (4.3) comes
# from the shared gains, and not from the rates being far from Gaussian.

# %% tags=["solution"]
act = replace(activation, threshold=-6.0)
patterns = au.lognormal_patterns(1024, 256, cv, rng=rng)
gains = np.tile(act.gain(patterns[:, :1]), 256)
X, Y = rng.permuted(gains, axis=0) * act.inverse(patterns), patterns
shuffled = np.linalg.eigvals(np.linalg.pinv(Y - Y.mean()) @ (X - X.mean())).real.max() - 1
real = au.store(patterns, act, self_coupling=True).outliers(0).bulk.real
say(
    f"At $N = 1024$ and load 0.25, Eq. (4.3) gives {stability.predict(act, 0.25, cv).bulk:+.2f}. "
    f"With shuffled gains the edge is at {shuffled:+.2f}; in the real Jacobian it is at {real:+.2f}."
)

# %% [markdown]
# ## What to take away
#
# - Three eigenvalues can end stability: the edge of the bulk, the average outlier and the memory
#   outlier.
# - The outliers put an upper bound on the threshold, and the memory outlier rules out exponents
#   much above 1.
# - The formula for the bulk sets aside that a neuron has one gain for all its inputs, and pays for
#   it in accuracy. [Chapter 5](05_phase_diagrams.ipynb) shows how far the theory gets nonetheless.
