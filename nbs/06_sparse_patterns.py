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
# # Sparse patterns
#
# So far every neuron has fired in every memory. What changes when only a fraction $f$ of them
# fire, and the rest are silent?
#
# A silent neuron asks less of the weights: any voltage below threshold will do. So sparser
# patterns can be stored in greater numbers, more than one per neuron. With the default parameters
# more of them are stable too, although stability again runs out long before storage does.
#
# You will learn
#
# - how to pose sparse storage as a quadratic programme, and solve it;
# - why the capacity depends on $f$ alone, and how fast it grows;
# - which threshold and exponent keep the most patterns stable;
# - why, for sparse patterns, a stable Jacobian does not guarantee recall.

# %% tags=["parameters"]
n_neurons = 128  # network size N
active_fractions = [0.5, 0.25, 0.125]  # the values of f that are compared, each below 1
active_fraction = 0.25  # f wherever only one is shown
cv = 2.0  # coefficient of variation of the active rates
exponent = 1.0  # n, the power of the activation function
threshold = -2.0  # theta, wherever it is not tuned
thresholds = [-8, -4, -2, -1, -0.5, -0.25, 0, 0.5]  # the candidates when it is tuned
sizes = [64, 128, 256]  # values of N, to see the transitions sharpen
exponents = [0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5]  # candidates for the best n
cvs = [0.0, 0.5, 1.0, 2.0, 4.0]  # values of CV at which to look for it
n_loads = 10  # points on each curve against the load
max_relative_load = 0.5  # stability is measured up to this fraction of the capacity
n_networks = 3  # networks for each point
n_searches = 3  # searches for the critical load at each exponent
n_capacity_samples = 64  # neurons whose capacity is measured, for each curve
n_tested = 12  # patterns per network used to tune the threshold and to test recall
silent_margin = 0.1  # how far below threshold silent neurons are held, in the last section
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
import bisect
import contextlib
import warnings

import cvxpy as cp
import numpy as np
from scipy import optimize, stats

import attractor_utils as au
from attractor_utils import experiments
from attractor_utils.display import (
    COLORS,
    Slider,
    band,
    explore,
    letter,
    panels,
    record,
    say,
    shades,
    show,
    table,
)
from attractor_utils.experiments import grid, sweep
from attractor_utils.theory import replica

activation = au.Activation(exponent, smoothness=0.0, threshold=threshold)
active_fractions = sorted(active_fractions, reverse=True)
sizes, exponents, thresholds = sorted(sizes), sorted(exponents), sorted(thresholds)


# %% tags=["hide-input"]
def mean_and_error(samples, axis):
    """The mean and its standard error, leaving out networks that could not be built (NaN)."""
    samples = np.ma.masked_invalid(samples)
    error = samples.std(axis) / np.sqrt(np.maximum(samples.count(axis) - 1, 1))
    return np.ma.filled(samples.mean(axis), np.nan), np.ma.filled(error, np.nan)


def f_label(f):
    return f"1/{1 / f:.0f}" if f < 1 and (1 / f).is_integer() else f"{f:g}"


def simulated_critical_load(f, rng):
    return experiments.critical_load(
        activation,
        cv=cv,
        n_neurons=n_neurons,
        self_coupling=False,
        active_fraction=f,
        rng=rng,
    )


f_colors = shades(len(active_fractions))
size_colors = [str(grey) for grey in np.linspace(0.68, 0.0, len(sizes))]
overview = sweep(simulated_critical_load, grid(f=active_fractions), seed)
n_built = sum(result.n_networks for result in overview)

fig, ax = panels(height=2.9)
f_axis = np.geomspace(min(active_fractions) / 1.15, 1, 60)
storable = [replica.critical_capacity(f) for f in f_axis]
stable_loads = [result.load for result in overview]
ax.plot(f_axis, storable, ":", color=COLORS["simulation"], label=r"can be stored: $\alpha_C$")
ax.fill_between(f_axis, storable, color=COLORS["grey"], alpha=0.12, lw=0)
ax.errorbar(
    active_fractions,
    stable_loads,
    [result.error for result in overview],
    marker="o",
    color=COLORS["bulk"],
    label=r"are stable: $\alpha_S$",
)
ax.fill_between(active_fractions, stable_loads, color=COLORS["bulk"], alpha=0.2, lw=0)
ax.legend()
ticks = [*active_fractions, 1]
ax.set(xscale="log", xlabel="fraction of neurons active, $f$", ylabel=r"load $\alpha = P/N$")
ax.set_xticks(ticks, map(f_label, ticks))
ax.set(xlim=(f_axis[0], 1), ylim=(0, None))
ax.minorticks_off()
show(
    fig,
    "sparse-overview",
    caption="The largest loads at which sparse patterns can be stored (theory), and at which half "
    "of them have a stable Jacobian (simulation). Zero-diagonal weights, as in all of this chapter; "
    f"$N={n_neurons}$, "
    rf"CV $={cv:g}$, $n={exponent:g}$, $\theta={threshold:g}$; {n_built} networks in all.",
    alt="Storage capacity and the critical load for stability against the active fraction.",
)

# %% [markdown]
# ## Silence needs a hard threshold
#
# The smooth activation function of [chapter 1](01_model.ipynb) never reaches zero. Exact silence
# needs $\sigma = 0$, which leaves a rectified power law:
#
# $$
# r = g(v - \theta) = \max(v - \theta,\, 0)^n .
# \tag{6.1}
# $$
#
# Each entry of a pattern is now zero with probability $1 - f$. Otherwise it is log-normal, with
# mean 1 and a given CV, as before. Note that *sparser* means *smaller* $f$.

# %% tags=["hide-input"]
fig, axes = panels(1, 3, height=2.5)
above = np.linspace(-1, 2, 301)
for n, color in zip([0.5, 1, 2], shades(3), strict=True):
    axes[0].plot(above, au.Activation(n, 0.0, 0.0)(above), color=color, label=f"$n={n:g}$")
axes[0].set(xlabel=r"$v - \theta$", ylabel="rate $r$")
axes[0].legend()

linear, logarithmic = np.linspace(0.002, 3, 400), np.geomspace(3e-3, 50, 400)
for variation, color in zip([0.5, 1, 2], shades(3), strict=True):
    variance = np.log1p(variation**2)
    density = stats.lognorm(np.sqrt(variance), scale=np.exp(-variance / 2)).pdf
    axes[1].plot(linear, active_fraction * density(linear), color=color, label=f"CV {variation:g}")
    axes[2].plot(logarithmic, logarithmic * density(logarithmic), color=color)
top = 2.0 * active_fraction
axes[1].annotate("", (0, top), (0, 0), arrowprops={"arrowstyle": "-|>", "color": "k", "lw": 1.5})
axes[1].text(0.15, 0.94 * top, "$1-f$ at zero", fontsize=9)
axes[1].set(xlabel="rate $r$", ylabel="probability density", xlim=(-0.3, 3), ylim=(0, 1.05 * top))
axes[1].legend(loc="center right")
axes[2].set(xscale="log", xlabel="active rate $r$", ylabel=r"density of $\ln r$")
letter(axes)
show(
    fig,
    "sparse-ingredients",
    caption="**(a)** The rectified power law. **(b)** The distribution of rates for "
    f"$f={f_label(active_fraction)}$; the arrow stands for the silent neurons. **(c)** The active "
    "rates alone, on a logarithmic axis. The paper's Fig. S1a, b and its inset.",
    alt="Three rectified power laws, and three log-normal densities with an arrow at zero.",
)

# %% [markdown]
# ## Storage becomes a quadratic programme
#
# Take one neuron $i$, with incoming weights $\mathbf w$. If it is active in pattern $\mu$, just one
# voltage gives the right rate. If it is silent, every voltage up to $\theta$ does. We want the
# shortest $\mathbf w$ that satisfies all $P$ patterns, with no connection from the neuron to itself:
#
# $$
# \min_{\mathbf w,\; w_i = 0} \lVert \mathbf w \rVert^2
# \quad \text{such that} \quad
# \begin{cases}
# \mathbf w \cdot \mathbf r^\mu = \theta + (r_i^\mu)^{1/n} & \text{if } r_i^\mu > 0, \\
# \mathbf w \cdot \mathbf r^\mu \le \theta & \text{if } r_i^\mu = 0 .
# \end{cases}
# \tag{6.2}
# $$
#
# The inequalities rule out a closed form, but the problem is still convex. In cvxpy it reads almost
# like the equation. We hand it to the solver that the paper uses, Clarabel, by
# [Goulart and Chen (2024)](../book/bibliography.md).

# %%
example_load = 0.25 * replica.critical_capacity(active_fraction)
patterns = au.lognormal_patterns(
    n_neurons, round(example_load * n_neurons), cv, active_fraction, rng=seed
)
neuron = 0
rates = patterns[neuron]
active = rates > 0

w = cp.Variable(n_neurons)
constraints = [
    w @ patterns[:, active] == threshold + rates[active] ** (1 / exponent),
    w @ patterns[:, ~active] <= threshold,
    w[neuron] == 0,
]
cp.Problem(cp.Minimize(cp.sum_squares(w)), constraints).solve(solver=cp.CLARABEL)

network = au.store(patterns, activation)  # all N neurons
assert np.linalg.norm(network.weights[neuron] - w.value) < 1e-3 * np.linalg.norm(w.value)

# %% [markdown]
# `au.store` gets the same answer by a shortcut. At the optimum, each inequality is either *slack*,
# and could be dropped, or *tight*, and could be an equality. If we knew the tight ones, we would
# be back at the linear problem of chapter 1.

# %%
inputs = np.delete(patterns, neuron, axis=0).T
targets = activation.inverse(rates)  # the threshold, where the neuron is silent
tight = np.isclose(network.weights[neuron] @ patterns, targets, atol=1e-7)

shortest = np.linalg.pinv(inputs[tight]) @ targets[tight]
assert np.allclose(shortest, np.delete(network.weights[neuron], neuron), atol=1e-6)

# %% tags=["remove-input"]
say(
    f"This neuron is active in {active.sum()} of the {rates.size} patterns. Of the other "
    f"{(~active).sum()}, it sits exactly at threshold in {(tight & ~active).sum()}. That will "
    "matter at the end of the chapter."
)

# %% [markdown]
# So `au.store` guesses the tight sets of all neurons at once, solves one linear system for each,
# and corrects the guess until the optimality conditions hold. To run Clarabel on every neuron
# instead, pass `solver="clarabel"`.
#
# ## The replica theory
#
# [Chapter 2](02_replica_capacity.ipynb) derived the theory for any $f$. Its two equations,
# Eq. (2.10) and Eq. (2.11), have a simple reading.
#
# Write $m$ for the sum of a neuron's weights and $q$ for the sum of their squares. Rates have mean
# $x_1 = f$ and variance $x_2 = f\,(1 - f + \mathrm{CV}^2)$, zeros included. A pattern that has *not*
# been stored therefore gives the neuron a Gaussian voltage $u$, with mean $x_1 m$ and variance
# $x_2 q$. To store it, the weights must move that voltage by
#
# $$
# \Delta v =
# \begin{cases}
# \theta + r^{1/n} - u & \text{if the neuron is active,} \\
# \min(\theta - u,\, 0) & \text{if it is silent.}
# \end{cases}
# \tag{6.3}
# $$
#
# The replica equations say that
#
# $$
# \langle \Delta v \rangle = 0, \qquad \alpha \, \langle (\Delta v)^2 \rangle = x_2\, q .
# \tag{6.4}
# $$
#
# The first holds because $m$ is almost free: adding $1/N$ to every weight hardly changes the norm,
# so $m$ shifts until the pushes up and down cancel. The second balances the variance of the voltage
# against the corrections that the $P$ patterns demand. We can solve the pair directly for $n = 1$,
# averaging over quantiles of $u$, and compare with the helper.

# %%
f = active_fraction
x1, x2 = f, f * (1 - f + cv**2)
quantiles = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)


def replica_equations(unknowns):
    m, q = unknowns[0], np.exp(unknowns[1])
    gap = threshold - (x1 * m + np.sqrt(x2 * q) * quantiles)  # theta - u
    silent = np.minimum(gap, 0)
    # An active neuron adds its rate to the gap, with mean 1 and variance CV^2.
    mean = f * (gap + 1) + (1 - f) * silent
    square = f * ((gap + 1) ** 2 + cv**2) + (1 - f) * silent**2
    return mean.mean(), example_load * square.mean() / (x2 * q) - 1


m, log_q = optimize.fsolve(replica_equations, [threshold / x1, 0.0])
theory = replica.weight_moments(au.Activation(1.0, 0.0, threshold), example_load, cv, f)
assert np.allclose([m, np.exp(log_q / 2)], [theory.row_sum, theory.row_norm], 1e-3, 1e-3)

# %% [markdown]
# Now for finite networks. We measure the mean of $m$ and the root of the mean of $q$ over neurons.
# The paper's caption gives no CV, and tunes the threshold. We try two settings: our usual CV and
# threshold, and a milder pair, a quarter of each.


# %%
def draw_patterns(size, f, relative_load, cv, rng):
    """Random patterns, at a load given as a fraction of the capacity."""
    n_patterns = max(round(relative_load * replica.critical_capacity(f) * size), 2)
    return au.lognormal_patterns(size, n_patterns, cv, f, rng=rng)


def row_moments(size, f, relative_load, scale, repeat, rng):
    """The load, then the row sum and row norm in a network, then the same in theory."""
    activation = au.Activation(exponent, 0.0, scale * threshold)
    patterns = draw_patterns(size, f, relative_load, scale * cv, rng)
    load = patterns.shape[1] / size
    theory = replica.weight_moments(activation, load, scale * cv, f)
    try:
        weights = au.store(patterns, activation).weights
        measured = weights.sum() / size, np.sqrt(np.sum(weights**2) / size)
    except au.CapacityError:
        measured = np.nan, np.nan
    return load, *measured, theory.row_sum, theory.row_norm


def sweep_array(function, **axes):
    """Sweep a grid. The result has an axis for each list, and a last one for the outputs."""
    lists = {name: values for name, values in axes.items() if np.ndim(values)}
    results = sweep(function, [axes | point for point in grid(**lists)], seed)
    return np.reshape(results, [*map(len, lists.values()), -1])


repeats, scales = range(n_networks), [1, 0.25]
moments = sweep_array(
    row_moments,
    size=n_neurons,
    scale=scales,
    f=active_fractions,
    relative_load=np.linspace(0.03, 0.65, n_loads),
    repeat=repeats,
)
growing = [*sizes, 2 * sizes[-1]]
convergence = sweep_array(
    row_moments, f=active_fraction, relative_load=0.25, scale=scales, size=growing, repeat=repeats
)

# %% tags=["hide-input"]
means, errors = mean_and_error(moments, axis=3)
ratios, ratio_errors = mean_and_error(convergence[..., 2] / convergence[..., 4], axis=2)

fig, axes = panels(2, 3, height=4.8)
for row, (sums, norms, sized) in enumerate(axes):
    for f, color, mean, error in zip(
        active_fractions, f_colors, means[row], errors[row], strict=False
    ):
        for ax, column in [(sums, 1), (norms, 2)]:
            band(ax, mean[:, 0], mean[:, column], error[:, column], color=color, label=f_label(f))
            ax.plot(mean[:, 0], mean[:, column + 2], ":", color=color)
    sums.set(xlabel=r"load $\alpha$", ylabel="row sum $m$")
    norms.set(xlabel=r"load $\alpha$", ylabel=r"row norm $\sqrt{q}$", ylim=(0, None))
    norms.set_title(rf"CV {scales[row] * cv:g}, $\theta = {scales[row] * threshold:g}$")
    band(sized, growing, ratios[row], ratio_errors[row], marker="o", color=COLORS["simulation"])
    sized.axhline(1, ls=":", color=COLORS["simulation"])
    sized.set(xscale="log", xlabel="neurons $N$", ylabel="row norm / theory")
    sized.set_xticks(growing, growing)
    sized.minorticks_off()
axes[0, 0].legend(title="$f$", loc="lower left")
letter(axes)
show(
    fig,
    "sparse-weight-moments",
    caption="**(a, b)** The sum and norm of a row of the weights in simulation (solid, with "
    f"standard errors) and theory (dotted), at $N={n_neurons}$; compare the paper's Fig. S1c, d, which has $N=256$ and a tuned threshold. **(c)** The "
    f"ratio of the two norms as the network grows, for $f={f_label(active_fraction)}$ at a quarter "
    "of capacity. **(d–f)** The same in the milder setting. Zero-diagonal weights, "
    f"$n={exponent:g}$; {n_networks} networks per point.",
    alt="Row sum and row norm against load for several active fractions, and the ratio of "
    "simulated to predicted norm against network size, in two settings.",
)

# %% tags=["remove-input"]
usual, mild = np.nanmedian(abs(means[..., 1:3] / means[..., 3:5] - 1), axis=(1, 2))
first_miss, last_miss = abs(ratios[0][np.isfinite(ratios[0])][[0, -1]] - 1)
mean_share = np.nanmedian(means[0, ..., 1] ** 2 / n_neurons / means[0, ..., 2] ** 2)
record(
    row_sum_error=usual[0],
    row_norm_error=usual[1],
    row_norm_error_ratio=last_miss / first_miss,
    mild_row_sum_error=mild[0],
    mild_row_norm_error=mild[1],
)
say(
    f"At $N={n_neurons}$ the theory typically misses the row sum by {usual[0]:.0%} and the row "
    f"norm by {usual[1]:.0%}; in the milder setting, by {mild[0]:.0%} and {mild[1]:.0%}. In panel c "
    f"the error {'falls' if last_miss < first_miss else 'goes'} from {first_miss:.0%} in the "
    f"smallest network to {last_miss:.0%} in the largest."
)
say(
    "Two assumptions of the theory need a large network. It drops the cost of the mean weight, "
    f"$m^2/N$, which in the top row is typically {mean_share:.0%} of $q$. And it takes a voltage to "
    "be a sum of many comparable terms, whereas a pattern has only about "
    f"{active_fraction * n_neurons:.0f} active neurons at $f={f_label(active_fraction)}$, and at "
    "high CV a few of those dominate."
)

# %% [markdown]
# ## Capacity depends on sparseness alone
#
# As the load approaches capacity, $q$ diverges. The voltage $u$ then swamps the term $r^{1/n}$ in
# Eq. (6.3), and with it every trace of $n$ and CV. All that is left is the distance from the mean
# voltage to the threshold, in standard deviations: $\theta_0 = (\theta - x_1 m)/\sqrt{x_2 q}$.
# With $\varphi$ the standard normal density and $H$ its upper tail, Eq. (6.4) becomes
#
# $$
# f\,\theta_0 = (1 - f)\,\bigl[\varphi(\theta_0) - \theta_0 H(\theta_0)\bigr],
# \qquad
# \frac{1}{\alpha_C} = f + (1 - f)\,H(\theta_0) .
# \tag{6.5}
# $$
#
# This is Eq. (2.13) again, and its second half is a count. A fraction $f$ of the constraints are equalities, and a
# fraction $H(\theta_0)$ of the rest are tight. Capacity is reached when together they number $N$,
# one for each weight. The result extends that of
# [Schönsberg et al. (2021)](../book/bibliography.md) for threshold-linear neurons. For very sparse
# patterns,
#
# $$
# \alpha_C \simeq \frac{1}{2 f \ln(1/f)} .
# \tag{6.6}
# $$
#
# <details>
# <summary>The sparse limit</summary>
#
# When $f$ is small, $\theta_0$ is large, so $H \simeq \varphi / \theta_0$ and
# $\varphi - \theta_0 H \simeq \varphi / \theta_0^2$. The first half of Eq. (6.5) becomes
# $\varphi(\theta_0) \simeq f\,\theta_0^3$, and therefore $1/\alpha_C \simeq H \simeq f\,\theta_0^2$.
# Taking logarithms, $\theta_0^2 \simeq 2 \ln(1/f) - 6 \ln \theta_0 - \ln 2\pi$. Keeping only the
# first term gives Eq. (6.6). The second is smaller only by a logarithm, so the limit is approached
# very slowly.
#
# </details>
#
# To test this, we give a neuron more and more patterns until Eq. (6.2) has no solution. Adding a
# pattern can only make the problem harder, so bisection finds that point, here to within 2%. This cell takes about
# 15 seconds.


# %%
def neuron_capacity(size, f, cv, exponent, threshold, repeat, rng):
    """The load at which one neuron's constraints can no longer be met, within 50% of alpha_C."""
    patterns = draw_patterns(size, f, 1.5, cv, rng)
    activation = au.Activation(exponent, 0.0, threshold)

    def fails(count):
        return not au.storable(patterns[:, :count], activation, neurons=[0]).all()

    counts = np.round(np.linspace(1 / 3, 1, 64) * patterns.shape[1]).astype(int)
    return counts[bisect.bisect(counts[:-1], False, key=fails)] / size


def capacities(**changes):
    usual = {
        "size": n_neurons,
        "f": active_fraction,
        "cv": cv,
        "exponent": exponent,
        "threshold": threshold,
    }
    return sweep_array(neuron_capacity, **usual | changes, repeat=range(n_capacity_samples))[..., 0]


by_fraction = capacities(f=active_fractions)
by_size = capacities(size=sizes)
variants = {
    "$n$ = 0.5": capacities(exponent=0.5),
    "$n$ = 2": capacities(exponent=2.0),
    "CV 0": capacities(cv=0.0),
    "CV 4": capacities(cv=4.0),
    r"$\theta$ = 1": capacities(threshold=1.0),
}


# %% tags=["hide-input"]
def survival(ax, loads, **style):
    ax.step([0, *np.sort(loads)], np.linspace(1, 0, len(loads) + 1), where="post", **style)


capacity = replica.critical_capacity(active_fraction)
predicted = np.array([replica.critical_capacity(f) for f in active_fractions])
medians = np.median(by_fraction, axis=1)

fig, axes = panels(1, 3, height=2.8, sharey=True)
for f, color, loads, limit in zip(active_fractions, f_colors, by_fraction, predicted, strict=True):
    survival(axes[0], loads, color=color, label=f"$f$ = {f_label(f)}")
    axes[0].axvline(limit, ls=":", color=color)
for size, color, loads in zip(sizes, size_colors, by_size, strict=True):
    survival(axes[1], loads, color=color, label=f"$N$ = {size}")
for label, loads in variants.items():
    survival(axes[2], loads, label=label, lw=1.3)
for ax in axes[1:]:
    ax.axvline(capacity, ls=":", color=COLORS["simulation"])
    ax.set_xlim(0.5 * capacity, 1.5 * capacity)
for ax in axes:
    ax.set_xlabel(r"load $\alpha$")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, handlelength=1)
axes[0].set(ylabel="fraction of neurons solved", xlim=(0.5 * predicted[0], None))
letter(axes)
show(
    fig,
    "sparse-capacity",
    caption="The fraction of neurons whose constraints can all be met (solid), and the predicted "
    "capacity (dotted), for different **(a)** active fractions, **(b)** sizes and **(c)** other "
    f"parameters: compare the paper's Fig. S1e, f and its insets, which count patterns. Unless labelled otherwise, $N={n_neurons}$, "
    rf"$f={f_label(active_fraction)}$, CV $={cv:g}$, $n={exponent:g}$ and $\theta={threshold:g}$. "
    f"Zero-diagonal weights; {n_capacity_samples} independent neurons per curve.",
    alt="Curves that fall from one to zero as the load passes the predicted capacity.",
)

# %% tags=["remove-input"]
capacity_error = abs(medians / predicted - 1).max()
capacity_spread = np.ptp([np.median(loads) for loads in variants.values()]) / capacity
record(capacity_error=capacity_error, capacity_spread=capacity_spread, capacities=medians.tolist())
say(
    rf"The median neuron fails within {capacity_error:.1%} of $\alpha_C$ at every $f$. The five "
    f"medians of panel c span {capacity_spread:.1%} of it. A whole network fails as soon as its "
    "first neuron does, so a finite network fails somewhat earlier, where these curves "
    "leave 1."
)

# %% tags=["hide-input"]
fig, axes = panels(1, 2, height=2.7)
for ax, f_axis in zip(axes, [np.linspace(0.04, 1, 97), np.geomspace(1e-5, 1, 61)], strict=True):
    curve = [replica.critical_capacity(f) for f in f_axis]
    ax.plot(f_axis, curve, ":", color=COLORS["simulation"], label="replica theory")
    ax.plot(active_fractions, medians, "o", color=COLORS["bulk"], label="median neuron")
    ax.set(xlabel="active fraction $f$", ylabel=r"capacity $\alpha_C$")
small = np.geomspace(1e-5, 0.2, 40)
asymptote = 1 / (2 * small * np.log(1 / small))
axes[1].plot(small, asymptote, "--", color=COLORS["mem"], label=r"$1 / (2 f\, \ln(1/f))$")
axes[0].set_ylim(bottom=0)
axes[1].set(xscale="log", yscale="log")
axes[1].legend()
letter(axes)
show(
    fig,
    "sparse-capacity-curve",
    caption="Capacity against the active fraction on **(a)** linear and **(b)** logarithmic axes: "
    "the paper's Fig. S1g. The asymptote runs nearly parallel, but even at $f=10^{-5}$ the capacity "
    f"is {curve[0] / asymptote[0]:.2f} times as large. Dots: medians of {n_capacity_samples} "
    f"neurons at $N={n_neurons}$, zero-diagonal weights.",
    alt="Capacity rises from one as the active fraction falls, nearly parallel to its asymptote.",
)

# %% [markdown]
# ## Stability at the best threshold
#
# The Jacobian is still $J = -I + DW$, where the diagonal matrix $D$ holds the gains. We give a
# silent neuron zero gain, so its row of $DW$ vanishes and it adds an eigenvalue of $-1$. The other
# eigenvalues come from the active neurons $A$ alone:
#
# $$
# J_{AA} = -I + D_A W_{AA}, \qquad D_{ii} = n\, r_i^{\,1 - 1/n} .
# \tag{6.7}
# $$
#
# This suggests why sparseness helps. Each memory uses a sub-network of about $fN$ neurons, and feels only
# the weights within it.

# %%
pattern = patterns[:, 0]
on = pattern > 0
gains = exponent * pattern[on] ** (1 - 1 / exponent)
block = -np.eye(on.sum()) + gains[:, None] * network.weights[np.ix_(on, on)]
abscissa = max(np.linalg.eigvals(block).real.max(), -1)
assert np.isclose(abscissa, network.spectral_abscissa([0])[0])

# %% [markdown]
# The paper has no theory for these eigenvalues, so we follow it and simulate. For each set of
# patterns we try several thresholds, solve for the weights anew at each, and keep the one with the
# lowest median spectral abscissa. This cell takes about 25 seconds.


# %%
def median_abscissa(patterns, exponent, threshold):
    """The median over the first few patterns, and the network; infinite if there is none."""
    with warnings.catch_warnings(), contextlib.suppress(au.CapacityError):
        # A small exponent at high CV blurs the weakest rates, which store() warns about.
        warnings.filterwarnings("ignore", "Round-off moves")
        network = au.store(patterns, au.Activation(exponent, 0.0, threshold))
        tested = range(min(n_tested, patterns.shape[1]))
        return np.median(network.spectral_abscissa(tested)), network
    return np.inf, None


def tuned_network(size, f, relative_load, repeat, rng):
    """The load, and at the best threshold: fraction stable, threshold, abscissa and row sum."""
    patterns = draw_patterns(size, f, relative_load, cv, rng)
    load = patterns.shape[1] / size
    trials = (median_abscissa(patterns, exponent, candidate) for candidate in thresholds)
    abscissa, best = min(trials, key=lambda trial: trial[0])
    if best is None:
        return load, 0.0, np.nan, np.nan, np.nan
    row_sum = best.weights.sum() / size
    return load, best.is_stable().mean(), best.activation.threshold, abscissa, row_sum


relative_loads = max_relative_load * np.arange(1, n_loads + 1) / n_loads
common = {"relative_load": relative_loads, "repeat": repeats}
tuned = sweep_array(tuned_network, size=n_neurons, f=active_fractions, **common)
tuned_by_size = sweep_array(tuned_network, f=active_fraction, size=sizes, **common)
dense = sweep_array(tuned_network, size=n_neurons, f=1.0, relative_load=relative_loads, repeat=0)


# %% tags=["hide-input"]
def crossing(curve, level=0.5):
    """The load at which the fraction stable first falls below a level; NaN if off the grid."""
    after = np.argmax(curve[:, 1] < level)
    pair = [after, after - 1]
    return np.interp(level, curve[pair, 1], curve[pair, 0]) if after else np.nan


def draw_transition(ax, curve, error, color, label):
    band(ax, curve[:, 0], curve[:, 1], error[:, 1], color=color, label=label)
    ax.plot([crossing(curve)] * 2, [0, 1], "--", color=color, lw=1)


curves, curve_errors = mean_and_error(tuned, axis=2)
size_curves, size_errors = mean_and_error(tuned_by_size, axis=2)

fig, axes = panels(2, 2, height=5.2)
(by_f, by_n), (best_threshold, best_abscissa) = axes
by_f.plot(dense[:, 0], dense[:, 1], color=COLORS["mem"], label="1")
for f, color, curve, error in zip(active_fractions, f_colors, curves, curve_errors, strict=True):
    draw_transition(by_f, curve, error, color, f_label(f))
    band(best_threshold, curve[:, 0], curve[:, 2], error[:, 2], color=color)
    band(best_abscissa, curve[:, 0], curve[:, 3], error[:, 3], color=color)
for size, color, curve, error in zip(sizes, size_colors, size_curves, size_errors, strict=True):
    draw_transition(by_n, curve, error, color, size)
by_f.legend(title="$f$", loc="upper right")
by_n.legend(title="$N$", loc="upper right")
labels = ["fraction stable", "fraction stable", r"best threshold $\theta$", "median abscissa"]
for ax, label in zip(axes.flat, labels, strict=True):
    ax.set(xlabel=r"load $\alpha$", ylabel=label, xlim=(0, None))
for ax in axes[1]:
    ax.axhline(0, color=COLORS["grey"], lw=0.8)
letter(axes)
show(
    fig,
    "sparse-stability",
    caption="Stability at the best threshold: the paper's Fig. S2a–d. The fraction of patterns with "
    f"a stable Jacobian **(a)** at $N={n_neurons}$ and **(b)** at $f={f_label(active_fraction)}$; "
    r"dashed lines mark $\alpha_S$, where it falls to one half. **(c)** The best of "
    f"{len(thresholds)} thresholds from ${thresholds[0]:g}$ to ${thresholds[-1]:g}$, and **(d)** the "
    f"median abscissa there, over up to {n_tested} patterns, for the networks of (a). Zero-diagonal "
    f"weights, CV $={cv:g}$, $n={exponent:g}$; means and standard errors of {n_networks} networks "
    "(one for $f=1$).",
    alt="Four panels against load: the fraction of stable patterns for several active fractions "
    "and for several sizes, the best threshold, and the spectral abscissa.",
)


# %% tags=["remove-input"]
def known(value):
    return float(value) if np.isfinite(value) else None


def cell(value):
    return f"{value:.2f}" if np.isfinite(value) else "outside the loads tried"


def stable_at(multiple):
    pairs = zip(critical_loads, curves, strict=True)
    return [np.interp(multiple * load, *curve[:, :2].T, right=np.nan) for load, curve in pairs]


critical_loads = np.array([crossing(curve) for curve in curves])
widths = [crossing(curve, 0.25) - crossing(curve, 0.75) for curve in size_curves]
gain = np.diff(critical_loads).min() if len(active_fractions) > 1 else np.nan
highest_threshold = np.nanmax(curves[..., 2])
record(
    critical_loads=[known(load) for load in critical_loads],
    stable_below=known(np.min(stable_at(0.5))),
    stable_above=known(np.max(stable_at(1.5))),
    width_ratio=known(widths[-1] / widths[0]) if len(sizes) > 1 else None,
    sparseness_gain=known(gain),
    dense_stable=dense[:, 1].max(),
    highest_best_threshold=highest_threshold,
    highest_row_sum=np.nanmax(curves[..., 4]),
    abscissa_drop=known(-np.nanmin(np.diff(curves[..., 3]))),
)
table(
    ["$f$", r"$\alpha_C$ (theory)", r"$\alpha_S$ (best threshold)"],
    zip(
        map(f_label, active_fractions),
        map(cell, predicted),
        map(cell, critical_loads),
        strict=False,
    ),
)
findings = []
if gain > 0:
    findings.append("Sparser patterns stay stable to higher loads.")
if np.isfinite(widths).all() and len(sizes) > 1:
    findings.append(
        f"The fall from 75% to 25% stable takes a range of loads of {widths[0]:.2f} at "
        f"$N={sizes[0]}$ and {widths[-1]:.2f} at $N={sizes[-1]}$."
    )
if highest_threshold < 0:
    findings.append("Averaged over networks, the best threshold is negative at every load.")
elif (curves[..., 2][curves[..., 3] < 0] < 0).all():
    findings.append(
        "Averaged over networks, the best threshold is negative wherever the median pattern is "
        "stable. At higher loads, where no threshold helps, it is not always so."
    )
else:
    findings.append("The best threshold is not always negative, even where patterns are stable.")
say(" ".join(findings))

# %% [markdown]
# With $n = 1$, dense patterns cannot be stable at any threshold. Nothing is rectified, so the
# network is linear, and every point on the straight path between two memories is a fixed point too.
#
# Do not read much into the wiggles of panel c. At low load the abscissa has a broad minimum in
# $\theta$, as the explorer below shows, so a small change in the patterns can move the best
# threshold a long way. The minimum narrows and moves towards zero as the load grows.
#
# ## The best exponent
#
# Unlike $\alpha_C$, the critical load for stability depends on $n$ and CV. We find it by bisection
# on the number of patterns, asking at each step whether some threshold makes the median abscissa
# negative. To save time we walk downhill through the thresholds and stop at the first that works.
# This cell takes about a minute.

# %%
SEARCH_LIMIT = 0.75  # of the capacity; beyond it a finite network may not store the patterns


def can_be_stable(patterns, exponent):
    start = np.argmin(np.abs(np.add(thresholds, 1)))  # the candidate nearest to -1
    lowest, _ = median_abscissa(patterns, exponent, thresholds[start])
    for direction in (thresholds[:start][::-1], thresholds[start + 1 :]):
        for candidate in direction:
            if lowest < -1e-9:
                return True
            abscissa, _ = median_abscissa(patterns, exponent, candidate)
            if abscissa >= lowest:
                break
            lowest = abscissa
    return lowest < -1e-9


def tuned_critical_loads(cv, f, repeat, rng):
    """For each exponent, the last stable load on a ladder; 0 if two patterns are too many."""
    patterns = draw_patterns(n_neurons, f, SEARCH_LIMIT, cv, rng)
    counts = np.round(np.linspace(2**0.5, patterns.shape[1] ** 0.5, 63) ** 2).astype(int)

    def rungs_climbed(n):
        return bisect.bisect(counts, False, key=lambda p: not can_be_stable(patterns[:, :p], n))

    return np.append(0, counts)[[rungs_climbed(n) for n in exponents]] / n_neurons


searches = sweep_array(tuned_critical_loads, cv=cvs, f=active_fractions, repeat=range(n_searches))

# %% tags=["hide-input"]
tuned_loads, tuned_errors = mean_and_error(searches, axis=2)
best_exponents = np.array(exponents)[tuned_loads.argmax(axis=2)]

n_rows = len(cvs) // 3 + 1
fig, axes = panels(n_rows, 3, height=2.4 * n_rows, squeeze=False)
for ax, variation, loads, errors in zip(axes.flat, cvs, tuned_loads, tuned_errors, strict=False):
    for color, load, error, limit in zip(f_colors, loads, errors, predicted, strict=True):
        resolved, capped = load > 0, load > SEARCH_LIMIT * limit - 1 / n_neurons
        ax.plot(np.compress(capped, exponents), load[capped], "^", color=color, ms=7)
        ax.plot(exponents, load, "--", color=color, lw=1)
        band(ax, exponents, np.where(resolved, load, np.nan), error, color=color, marker=".")
    ax.set(title=f"CV {variation:g}", xlabel="exponent $n$", ylim=(0, None))
summary = axes.flat[len(cvs)]
for index, (f, color) in enumerate(zip(active_fractions, f_colors, strict=True)):
    style = {
        "color": color,
        "marker": "o",
        "ms": 8 - 1.8 * min(index, 3),
        "lw": 1,
        "label": f"$f$ = {f_label(f)}",
    }
    summary.plot(cvs, best_exponents[:, index], **style)
summary.set(xlabel="CV", ylabel="best exponent", ylim=(0, None))
fig.legend(loc="outside upper center", ncols=len(active_fractions))
for ax in axes[:, 0]:
    ax.set_ylabel(ax.get_ylabel() or r"critical load $\alpha_S$")
for ax in axes.flat[len(cvs) + 1 :]:
    ax.remove()
letter(axes.flat[: len(cvs) + 1])
show(
    fig,
    "sparse-exponent",
    caption="The critical load at the best threshold against the exponent, one panel for each CV: "
    "the paper's Fig. S2e. Dashes lead to points below the smallest load tried, $2/N$; "
    rf"triangles mark the largest, ${SEARCH_LIMIT}\,\alpha_C$. The last panel shows where each "
    "curve peaks. "
    f"Zero-diagonal weights, $N={n_neurons}$; "
    + (f"means and standard errors of {n_searches} searches." if n_searches > 1 else "one search."),
    alt="Critical load against exponent for each CV and active fraction, and the best exponent "
    "against CV.",
)

# %% tags=["remove-input"]
low, high = best_exponents[np.less(cvs, 1)], best_exponents[np.greater(cvs, 1)]
record(
    best_exponents=best_exponents.tolist(),
    best_exponent_low_cv=low.max() if low.size else None,
    best_exponent_high_cv_error=abs(high - 1).max() if high.size else None,
)
findings = []
for side, best in [("below", low), ("above", high)]:
    if best.size:
        span = f"between {best.min():g} and {best.max():g}" if np.ptp(best) else f"{best.min():g}"
        findings.append(f"For CV {side} 1, the best exponent that we tried is {span}.")
peaks = tuned_loads.max(axis=2)
if (peaks[np.argmax(cvs)] < peaks[np.argmin(cvs)]).all():
    findings.append("At every $f$, the peak is lower at the highest CV than at the lowest.")
say(" ".join(findings))

# %% [markdown]
# Two effects compete. For binary patterns (CV $=0$) every active rate is 1, so the weights do not
# depend on $n$ and every gain in Eq. (6.7) equals $n$: the flatter the activation function, the
# more stable the Jacobian. (The next section adds a condition.) When rates vary, a small $n$
# backfires. The targets $r^{1/n}$ spread out, which needs large weights, and the weakest neurons
# have enormous gains.
#
# ## A caution: neurons at threshold
#
# This section goes beyond the paper. We gave silent neurons zero gain, which is right if they are
# *below* threshold. But the minimal-norm weights leave many of them exactly *at* it, on the kink of
# Eq. (6.1). For $n \le 1$ there is no derivative there, and for $n < 1$ the slope just above is
# infinite. The slightest push wakes some of these neurons, and Eq. (6.7) knows nothing of their
# feedback.
#
# So we test the dynamics directly. We disturb each active rate by about 1%, and ask whether the
# network ends up closer to the pattern than it started. Then we repeat the test with weights that
# hold silent neurons a small margin below threshold. This cell takes about 15 seconds.

# %%
times = np.linspace(0, 200, 101)


def nudge(patterns, margin, rng):
    """Which patterns have a stable Jacobian, and their relative distances over time."""
    network, tested = au.store(patterns, activation, silent_margin=margin), patterns[:, :n_tested]
    cues = au.damage(tested, noise=0.01, rng=rng)
    path = network.recall(cues, duration=times[-1], record_times=times).trajectory
    distances = np.linalg.norm(path - tested, axis=1) / np.linalg.norm(tested, axis=0)
    return network.is_stable(range(tested.shape[1])), distances


def nudge_test(relative_load, repeat, rng):
    """The load, then the fractions stable and returning: without the margin, and with it."""
    patterns = draw_patterns(n_neurons, active_fraction, relative_load, cv, rng)
    fractions = []
    for depth in (0.0, silent_margin):
        try:
            stable, distances = nudge(patterns, depth, rng)
            fractions += [stable.mean(), np.mean(distances[-1] < distances[0])]
        except au.CapacityError:
            fractions += [0.0, 0.0]
    return patterns.shape[1] / n_neurons, *fractions


nudged = sweep_array(nudge_test, relative_load=0.7 * relative_loads, repeat=repeats)

# %% tags=["hide-input"]
outcome, outcome_error = mean_and_error(nudged, axis=1)
few = patterns[:, : patterns.shape[1] // 2]
fig, axes = panels(1, 2, height=3.0)
cases = [
    (0.0, 1, COLORS["mem"], "no margin"),
    (silent_margin, 3, COLORS["bulk"], f"margin {silent_margin:g}"),
]
for depth, column, color, label in cases:
    axes[0].semilogy(times, nudge(few, depth, seed)[1], color=color, lw=0.8)
    returned = outcome[:, column + 1], outcome_error[:, column + 1]
    band(axes[1], outcome[:, 0], *returned, color=color, label=f"returns, {label}")
    axes[1].plot(outcome[:, 0], outcome[:, column], "--", color=color, label=f"stable $J$, {label}")
axes[0].set(xlabel=r"time $t / \tau$", ylabel="relative distance from pattern", ylim=(1e-4, 10))
axes[1].set(xlabel=r"load $\alpha$", ylabel="fraction of patterns", xlim=(0, None))
fig.legend(loc="outside upper center", ncols=2)
letter(axes)
show(
    fig,
    "sparse-margin",
    caption="**(a)** The distance from a pattern after a 1% nudge, at load "
    f"{few.shape[1] / n_neurons:.2f}, without a margin (orange) and with one (blue). **(b)** The "
    "fraction of patterns to which the network returns (solid), and with a stable Jacobian (dashed). "
    f"Zero-diagonal weights, $N={n_neurons}$, $f={f_label(active_fraction)}$, CV $={cv:g}$, "
    rf"$n={exponent:g}$, $\theta={threshold:g}$; up to {n_tested} patterns in each of {n_networks} "
    "networks per load.",
    alt="Distance from the pattern over time, and the fraction of patterns recovered against load, "
    "with and without a margin below threshold.",
)

# %% tags=["remove-input"]
stable, returns, stable_with, returns_with = outcome[:, 1:].mean(axis=0)
record(
    jacobian_stable=stable,
    returning=returns,
    jacobian_stable_with_margin=stable_with,
    returning_with_margin=returns_with,
)
text = (
    f"Over these loads, {stable:.0%} of the patterns have a stable Jacobian, and the network "
    f"returns to {returns:.0%}. With the margin the figures are {stable_with:.0%} and "
    f"{returns_with:.0%}."
)
if stable - returns > 0.1 and abs(stable_with - returns_with) < 0.1:
    text += (
        " So the Jacobian overstates what the minimal-norm network can recall. The critical loads "
        "of this chapter are best read as those of a network with a small margin."
    )
say(text)

# %% [markdown]
# ## Explore
#
# Raise the load and watch the spectrum spread. Then move the threshold. One eigenvalue of each
# pattern escapes if it is too high, and the edge of the cloud crosses zero if it is too low. The
# room between the two shrinks with the load.


# %% tags=["hide-input"]
def draw(load, threshold):
    rates = au.lognormal_patterns(n_neurons, explorer_counts[-1], cv, active_fraction, rng=seed)
    rates = rates[:, : explorer_counts[explorer_loads.index(load)]]
    abscissa, network = median_abscissa(rates, exponent, threshold)
    fig, (left, right) = panels(1, 2, height=2.9)
    if network is None:
        fig.suptitle("These patterns cannot be stored")
        return fig
    heights = np.round(network.weights @ rates - threshold, 6)
    bins = np.linspace(-6, 6, 49)
    left.hist(
        [heights[rates == 0] - 1e-6, heights[rates > 0]],
        bins,
        histtype="stepfilled",
        stacked=True,
        log=True,
        color=[COLORS["grey"], COLORS["mem"]],
        label=["silent", "active"],
    )
    left.set(xlabel=r"voltage above threshold, $v - \theta$", ylabel="count", ylim=(0.7, None))
    left.set_title(f"{np.mean(heights[rates == 0] == 0):.0%} of the silent are at threshold")
    left.legend(loc="upper left")
    spectrum = np.concatenate(
        [network.eigenvalues(i) for i in range(min(n_tested, rates.shape[1]))]
    )
    right.plot(spectrum.real, spectrum.imag, ".", ms=3, color=COLORS["bulk"])
    right.axvline(0, color=COLORS["simulation"], lw=0.8)
    right.set(xlim=(-4, 2), ylim=(-1, 1), xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    right.set_title(f"median abscissa ${abscissa:+.2f}$")
    return fig


explorer_counts = [max(round(x * capacity * n_neurons), 2) for x in (0.05, 0.15, 0.3, 0.45)]
explorer_loads = [round(count / n_neurons, 2) for count in explorer_counts]
explore(
    draw,
    alt="A histogram of voltages with a spike at threshold, and the eigenvalues of the Jacobians.",
    load=Slider("load α", explorer_loads, start=explorer_loads[1]),
    threshold=Slider("threshold θ", [-8, -4, -2, -1, -0.5, 0.5], start=-1),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: count the tight constraints
#
# By Eq. (6.3), a silent neuron ends up exactly at threshold whenever $u > \theta$. Use
# `replica.weight_moments` to predict how often that happens, at three loads, and compare with a
# network. How many constraints per weight are then equalities or tight?

# %% [markdown] tags=["solution"]
# The probability is $H(\theta_0)$, so there are $\alpha\,[f + (1 - f) H(\theta_0)]$ such constraints
# per weight. By Eq. (6.5) that number reaches 1 at capacity. As with the norm, a high CV makes the
# theory slow to converge, so we take CV $=0.5$.

# %% tags=["solution"]
f, rows = active_fraction, []
for relative_load in (0.1, 0.3, 0.5):
    rates = draw_patterns(n_neurons, f, relative_load, 0.5, seed)
    load = rates.shape[1] / n_neurons
    theory = replica.weight_moments(activation, load, cv=0.5, active_fraction=f)
    theta_0 = (threshold - f * theory.row_sum) / (np.sqrt(f * (1 - f + 0.5**2)) * theory.row_norm)
    voltages = au.store(rates, activation).weights @ rates
    measured = np.isclose(voltages[rates == 0], threshold, atol=1e-7).mean()
    values = load, stats.norm.sf(theta_0), measured, load * (f + (1 - f) * measured)
    rows.append([f"{value:.2f}" for value in values])
table(["load", r"$H(\theta_0)$", "measured", "constraints per weight"], rows)

# %% [markdown]
# ### Exercise 2: why a negative threshold?
#
# Show that at $\theta = 0$ every stored pattern is an eigenvector of its own Jacobian, whatever the
# load. Find the eigenvalue and check it numerically. Which exponents can be stable?

# %% [markdown] tags=["solution"]
# On the active neurons $W \mathbf r = \theta + \mathbf r^{1/n}$. Multiplying by the gains of
# Eq. (6.7) gives $J \mathbf r = (n - 1)\,\mathbf r + \theta\,\mathbf d$, where $\mathbf d$ is the
# vector of gains. At $\theta = 0$ the eigenvalue is $n - 1$, so only $n < 1$ can be stable. A
# negative threshold adds a term that opposes a scaling up of the pattern. The paper makes this
# argument for dense patterns.

# %% tags=["solution"]
rows = []
for n in (0.75, 1.0, 1.5):
    jacobian = au.store(patterns, au.Activation(n, 0.0, threshold=0.0)).jacobian(0)
    assert np.allclose(jacobian @ pattern, (n - 1) * pattern, atol=1e-6)
    eigenvalue = pattern @ jacobian @ pattern / (pattern @ pattern)
    rows.append([f"{n:g}", f"{round(eigenvalue, 6) + 0:.3f}"])
table(["$n$", "eigenvalue along the pattern"], rows)

# %% [markdown]
# ## What to take away
#
# - A silent neuron sets an inequality, and only the tight inequalities use up weights. The capacity
#   therefore exceeds one pattern per neuron, and depends on $f$ alone.
# - Stability is decided among the active neurons. With the default parameters it ends at a
#   fraction of the capacity, later for sparser patterns, and is best at a negative threshold.
# - Judged by the Jacobian, nearly binary patterns favour a sublinear activation function, and
#   widely varying rates a linear or slightly supralinear one.
# - Minimal-norm weights leave silent neurons on the kink of the activation function, where the
#   Jacobian can mislead. Store them with a `silent_margin` if you want recall.
