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
# # Which neurons remember best?
#
# The critical load depends on three properties of the neurons, and on the spread of the rates.
# Which combination holds the most stable memories?
#
# With the default parameters the answer is a narrow ridge. The exponent must be close to 1, the
# smoothness moderate, and the threshold below a bound. The ridge rises as the patterns become more
# variable. The paper's theory finds its outline but, as its authors say, not its summit.
#
# You will learn
#
# - how to measure a critical load, with an error bar, in milliseconds;
# - how to read the phase diagrams through the three eigenvalues of chapter 4;
# - which parameters are optimal, and why the mean rate drops out.

# %% tags=["parameters"]
n_neurons = 128  # network size N for the phase diagrams
cv = 4.0  # coefficient of variation of the rates in the phase diagrams
exponent = 1.0  # n, where it is held fixed
smoothness = 1.0  # sigma, where it is held fixed
threshold = -2.0  # theta, where it is held fixed
cvs = [0.5, 1.0, 2.0, 4.0]  # values of CV to compare
exponents = [0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 1.0, 1.05, 1.1, 1.2, 1.3, 1.4, 1.6, 1.8, 2.0]  # n axis
n_smoothness = 13  # steps in sigma, from 1/16 to 16
n_thresholds = 10  # steps in theta, from -6 to 3
tolerance = 0.015  # standard error at which a simulation stops
search_neurons = 256  # network size for the search for optimal parameters
means = [0.5, 1.0, 2.0]  # mean rates in that search
n_finalists = 16  # best candidates of each search that are measured again, more precisely
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
import numpy as np
from matplotlib.patches import Patch
from scipy import stats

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
from attractor_utils.theory import replica, stability

activation = au.Activation(exponent, smoothness, threshold)

# %% [markdown]
# ## The map
#
# We simulate the critical load $\alpha_S$ on a grid of exponents, smoothnesses and thresholds, once
# for each CV. The weights are self-coupled, as in the paper's Fig. 3. With the defaults, this cell
# and the next take about a minute together. Finished points are cached, so they are quick the
# second time.

# %%
axes_values = [
    np.union1d(exponents, exponent),
    np.union1d(2 ** np.linspace(-4, 4, n_smoothness), smoothness),
    np.union1d(np.linspace(-6, 3, n_thresholds), threshold),
]
all_cvs = np.union1d(cvs, cv)


def simulate_line(cv, exponent, smoothness, thresholds, rng):
    line = [au.Activation(exponent, smoothness, theta) for theta in thresholds]
    found = [
        experiments.critical_load(a, cv, n_neurons, tolerance=tolerance, rng=rng) for a in line
    ]
    return [(result.load, result.error, result.n_networks) for result in found]


points = experiments.grid(
    cv=all_cvs, exponent=axes_values[0], smoothness=axes_values[1], thresholds=[axes_values[2]]
)
shape = [len(values) for values in (all_cvs, *axes_values)]
grid_loads, grid_errors, grid_networks = np.moveaxis(
    np.reshape(experiments.sweep(simulate_line, points, seed), [*shape, 3]), -1, 0
)
cubes = dict(zip(all_cvs, grid_loads, strict=True))

# %% tags=["hide-input"]
fixed = (exponent, smoothness, threshold)
names = ["exponent $n$", r"smoothness $\sigma$", r"threshold $\theta$"]
symbols = ["n", r"\sigma", r"\theta"]
theory_values = [
    np.union1d(np.linspace(axes_values[0][0], axes_values[0][-1], 3 * len(exponents)), exponent),
    np.union1d(2 ** np.linspace(-4, 4, 2 * n_smoothness - 1), smoothness),
    np.union1d(np.linspace(-6, 3, 2 * n_thresholds - 1), threshold),
]


def theory_plane(exponent, rng):
    """Three numbers per point. Each is positive where its eigenvalue forbids stability."""
    plane = experiments.grid(smoothness=theory_values[1], threshold=theory_values[2])
    at_no_load = [stability.predict(au.Activation(exponent, **point), 0, cv) for point in plane]
    cut = stability.MEMORY_CORRELATION
    return np.tanh([[p.bulk, p.ave, min(p.mem, 5 * (p.tau_mem - cut))] for p in at_no_load])


barriers = np.reshape(
    experiments.sweep(theory_plane, experiments.grid(exponent=theory_values[0])),
    [*map(len, theory_values), 3],
)


def remeasure(cv, index, rng):
    act = au.Activation(*(values[i] for values, i in zip(axes_values, index, strict=True)))
    return experiments.critical_load(act, cv, n_neurons, tolerance=tolerance / 1.5, rng=rng)


def optimised(cv, kept_axes):
    """The best critical load over the other axes, with its error.

    The largest of many noisy values is biased upwards, so each winner is simulated afresh.
    """
    order = [*kept_axes, *(axis for axis in range(3) if axis not in kept_axes)]
    cube = cubes[cv].transpose(order)
    kept_shape, other_shape = cube.shape[: len(kept_axes)], cube.shape[len(kept_axes) :]
    winners = [
        (*i, *np.unravel_index(cube[i].argmax(), other_shape)) for i in np.ndindex(kept_shape)
    ]
    indices = np.array(winners)[:, np.argsort(order)].tolist()
    results = experiments.sweep(remeasure, experiments.grid(cv=[cv], index=indices), seed)
    return np.transpose([(x.load, x.error) for x in results]).reshape(2, *kept_shape)


REGIONS = {
    "bulk": ("///", r"$\alpha_S^\mathrm{bulk} = 0$"),
    "ave": ("--", r"$\lambda_\mathrm{ave} > 0$"),
    "mem": ("\\\\\\", r"$\lambda_\mathrm{mem} > 0$"),
}
highest = max(0.1, *(cube.max() for cube in cubes.values()))


def coordinates(values, axis):
    return np.log2(values[axis]) if axis == 1 else values[axis]


def draw_map(ax, x_axis, y_axis, loads, fields=None, top=highest):
    x, y = coordinates(axes_values, x_axis), coordinates(axes_values, y_axis)
    mesh = ax.pcolormesh(x, y, loads.T, cmap="Greys", vmin=0, vmax=top, rasterized=True)
    ax.set(xlabel=names[x_axis], ylabel=names[y_axis], xlim=x[[0, -1]], ylim=y[[0, -1]])
    for axis, scale in ((x_axis, ax.xaxis), (y_axis, ax.yaxis)):
        if axis == 1:
            scale.set_ticks([-4, -2, 0, 2, 4], ["1/16", "1/4", "1", "4", "16"])
    if fields is not None:
        x, y = coordinates(theory_values, x_axis), coordinates(theory_values, y_axis)
        for (kind, (hatch, _)), field in zip(REGIONS.items(), fields.T, strict=True):
            region = ax.contourf(x, y, field, [0, 2], colors="none", hatches=[hatch])
            region.set(edgecolor=COLORS[kind], linewidth=0, hatch_linewidth=0.5)
            region.set_hatchcolor(COLORS[kind])
            if field.min() < 0 < field.max():
                ax.contour(x, y, field, [0], colors=COLORS[kind], linewidths=2)
    return mesh


fig, axes = panels(3, 2, height=8.2)
for (left, right), (x_axis, y_axis, third) in zip(
    axes, [(0, 1, 2), (0, 2, 1), (1, 2, 0)], strict=True
):
    simulated = cubes[cv].take(axes_values[third].searchsorted(fixed[third]), axis=third)
    predicted = barriers.take(theory_values[third].searchsorted(fixed[third]), axis=third)
    draw_map(left, x_axis, y_axis, simulated, predicted)
    left.set_title(f"${symbols[third]} = {fixed[third]:g}$")
    best, _ = optimised(cv, [x_axis, y_axis])
    mesh = draw_map(right, x_axis, y_axis, best, barriers.min(axis=third))
    right.set_title(f"best ${symbols[third]}$")
fig.colorbar(mesh, ax=axes, label=r"simulated critical load $\alpha_S$", shrink=0.5)
key = [
    Patch(facecolor="none", edgecolor=COLORS[kind], hatch=hatch, label=label)
    for kind, (hatch, label) in REGIONS.items()
]
fig.legend(handles=key, loc="outside upper center", ncols=3, fontsize=11, handleheight=1.3)
letter(axes)
show(
    fig,
    "phase-diagrams",
    caption=f"The critical load at CV = {cv:g}, $N = {n_neurons}$ and self-coupled weights. Left "
    "(the paper's Fig. 3a): the third parameter is fixed. Right (its Fig. 3b): it is optimised. "
    "Hatching marks where the paper's theory forbids stability; on the right, where one cause does "
    "so for every value of the third parameter. Orange is left out where "
    f"$\\tau_\\mathrm{{mem}} \\le 0.95$. The grid has {cubes[cv].size:,} points, from "
    f"{grid_networks[all_cvs == cv].sum():,.0f} networks in all; 95% of the standard errors are "
    f"below {np.quantile(grid_errors[all_cvs == cv], 0.95):.3f}.",
    alt="Six maps of the critical load. A dark ridge near exponent 1 lies between hatched regions.",
)

# %% [markdown]
# With the default parameters, each boundary has its own cause. Below an exponent that falls from 1
# as $\sigma$ grows, the bulk is unstable at any load (blue). A little above $n = 1$ the memory
# outlier is (orange), unless the threshold is low. On the ridge the same outlier caps the
# threshold, and it does so before the average outlier (green) can.
#
# Look also at the pale regions without hatching, at large $\sigma$, or at large $n$ and low
# $\theta$. The paper draws attention to them: there the theory permits stability and the networks
# have almost none. Either $\lambda_\mathrm{mem}$ is predicted too low, or $\tau_\mathrm{mem}$ has
# fallen below 0.95 and Eq. (4.8) no longer listens to it.
#
# ## Measuring a critical load
#
# The paper defines the simulated critical load through the fraction $p(P)$ of patterns that are
# stable:
#
# $$
# \alpha_S = \frac1N \max \left\{P : p(P) \ge \tfrac12\right\}. \tag{5.1}
# $$
#
# The direct way to find it is to add one pattern at a time, starting from four, and to compute all
# the eigenvalues of every Jacobian. Here it is for a small network.

# %%
rng = np.random.default_rng(seed)
small = 48


def stable_fraction(n_patterns, n_networks=8):
    stable = []
    for _ in range(n_networks):
        R = au.lognormal_patterns(small, n_patterns, cv, rng=rng)
        W = activation.inverse(R) @ np.linalg.pinv(R)
        stable += [
            np.linalg.eigvals(d[:, None] * W).real.max() < 1 - 1e-9 for d in activation.gain(R.T)
        ]
    return np.mean(stable)


n_patterns = 4
while n_patterns < small and stable_fraction(n_patterns) >= 0.5:
    n_patterns += 1
stepped = (n_patterns - 1) / small if n_patterns > 4 else 0.0

# %% [markdown]
# Most of that work goes into loads where the answer is obvious. `experiments.critical_load` instead
# keeps a running estimate of the midpoint and the width of the transition, and builds each new
# network near the midpoint. It also decides stability without eigenvalues, as the
# [performance page](../book/manual/performance.md) explains. Both methods are noisy, so we compare
# them within the error.

# %%
found = experiments.critical_load(activation, cv, small, rng=rng)

agree = abs(found.load - stepped) <= 2 * found.error + 1 / small
say(
    f"Stepping gives {stepped:.2f}. The adaptive search gives ${found.load:.2f} \\pm "
    f"{found.error:.2f}$ from {found.n_networks} networks. They {'agree' if agree else 'differ'}, "
    "allowing for two standard errors and one step."
)

# %% [markdown]
# ## The best exponent and smoothness
#
# Now we keep one parameter on the axis, and optimise the other two.

# %% tags=["hide-input"]
fig, axes = panels(1, 2, sharey=True)
profiles = {spread: [optimised(spread, [axis]) for axis in (0, 1)] for spread in sorted(cvs)}
for (spread, both), color in zip(profiles.items(), shades(len(profiles)), strict=True):
    for ax, values, profile in zip(axes, axes_values, both, strict=False):
        band(ax, values, *profile, color=color, label=f"{spread:g}", marker=".")
axes[0].set(xlabel=names[0], ylabel=r"best $\alpha_S$")
axes[1].set(xlabel=names[1], xscale="log")
axes[1].set_xticks(2.0 ** np.arange(-4, 5, 2), ["1/16", "1/4", "1", "4", "16"])
axes[1].minorticks_off()
axes[0].legend(title="CV", loc="upper right")
letter(axes)
show(
    fig,
    "best-loads",
    caption="The highest simulated critical load for **(a)** each exponent and "
    f"**(b)** each smoothness (the paper's Fig. 3c, d), at $N = {n_neurons}$ with self-coupled weights. Each "
    "optimum is simulated afresh, so that luck in the search does not inflate it. Bands are "
    "standard errors.",
    alt="The best critical load peaks sharply in the exponent and broadly in the smoothness.",
)
by_smoothness = np.array([both[1][0] for both in profiles.values()])
peaks = by_smoothness.max(axis=1)
at_one = by_smoothness[:, np.abs(np.log(axes_values[1])).argmin()]
fine_grid = n_smoothness >= 9 and len(exponents) >= 10
record(
    smoothness_interior_gain=(peaks - by_smoothness[:, [0, -1]].max(axis=1)).min()
    if fine_grid
    else None,
    unit_smoothness_share=(at_one / peaks.clip(min=1e-9)).min() if fine_grid else None,
)

# %% [markdown]
# Why should some smoothness help? Exercise 1 of [chapter 4](04_outliers.ipynb) showed that a
# perfectly linear network is marginal. Smoothing lowers the gain of the quiet neurons, which pulls
# the bulk to the left. Too much of it spreads the bend over the whole range of the rates, and then
# the network behaves as if $n$ were above 1.
#
# ## Optimal parameters, and the mean rate
#
# Finally we optimise all three parameters, for several mean rates. Before simulating, notice a
# symmetry of Eq. (1.3). For any $k > 0$, the substitution
#
# $$
# r \to k r, \qquad \sigma \to k^{1/n} \sigma, \qquad \theta \to k^{1/n} \theta \tag{5.2}
# $$
#
# multiplies every voltage by $k^{1/n}$. The weights change by $k^{1/n - 1}$ and the gains by the
# inverse factor, so the Jacobian stays exactly the same.
#
# The best critical load therefore cannot depend on the mean rate, and the best $\sigma$ and
# $\theta$ must scale with it. For *given* neurons, however, doubling the mean rate is like dividing
# both $\sigma$ and $\theta$ by $2^{1/n}$. With the defaults, the search below takes about a minute.

# %% tags=["hide-input"]
# The search is densest around the ridge, but covers both sides of it and both signs of theta.
by_distance = axes_values[0][np.abs(axes_values[0] - 1.02).argsort()]
search_exponents = np.union1d(by_distance[:6], by_distance[8::6])
search_thresholds = np.union1d(axes_values[2][::2], -0.5)
search_smoothness = axes_values[1][(axes_values[1] >= 1 / 8) & (axes_values[1] <= 8)]
candidates = np.stack(
    np.meshgrid(search_exponents, search_smoothness, search_thresholds), -1
).reshape(-1, 3)


def near_best(parameters, loads):
    """The best parameters, and the range of those within 97.5% of the best load."""
    good = parameters[loads >= 0.975 * loads.max()]
    return np.array([parameters[loads.argmax()], good.min(axis=0), good.max(axis=0)])


def search(cv, mean, rng):
    def simulate(parameters, error):
        options = {"mean": mean, "tolerance": error, "rng": rng}
        return experiments.critical_load(au.Activation(*parameters), cv, search_neurons, **options)

    rough = np.array([simulate(point, 2 * tolerance).load for point in candidates])
    finalists = candidates[np.argsort(-rough, kind="stable")[:n_finalists]]
    ranges = near_best(finalists, np.array([simulate(x, tolerance / 2.5).load for x in finalists]))
    return ranges, simulate(ranges[0], tolerance / 2.5), simulate(fixed, tolerance / 2.5)


def search_theory(cv, rng):
    grid = np.stack(np.meshgrid(*theory_values, indexing="ij"), -1).reshape(-1, 3)
    loads = np.array([stability.critical_load(au.Activation(*point), cv) for point in grid])
    return near_best(grid, loads), loads.max()


spreads = sorted(cvs)
searches = experiments.sweep(search, experiments.grid(mean=means, cv=spreads), seed)
optima = np.reshape([ranges for ranges, _, _ in searches], (len(means), len(cvs), 3, 3))
best_loads, best_errors, fixed_loads = np.reshape(
    np.transpose([(best.load, best.error, plain.load) for _, best, plain in searches]),
    (3, len(means), len(cvs)),
)
theory_optima, theory_loads = map(
    np.array, zip(*experiments.sweep(search_theory, experiments.grid(cv=spreads)), strict=True)
)

fig, axes = panels(2, 2, height=5.6, sharex=True)
load_ax, *parameter_axes = axes.flat
load_ax.plot(spreads, theory_loads, ":", color=COLORS["grey"], label="theory")
for k, ax in enumerate(parameter_axes):
    centre, low, high = theory_optima[:, :, k].T
    ax.plot(spreads, centre, ":", color=COLORS["grey"])
    ax.fill_between(spreads, low, high, color=COLORS["grey"], alpha=0.2, linewidth=0)
    ax.set_ylabel(f"best {names[k]}")
for i, color in enumerate(shades(len(means))):
    x = np.multiply(spreads, 1.07 ** (i - (len(means) - 1) / 2))
    label = rf"$\langle r \rangle = {means[i]:g}$"
    load_ax.errorbar(x, best_loads[i], best_errors[i], fmt="o", color=color, label=label)
    for k, ax in enumerate(parameter_axes):
        centre, low, high = optima[i, :, :, k].T
        ax.errorbar(x, centre, [centre - low, high - centre], fmt="o", color=color)
load_ax.set(ylabel=r"best $\alpha_S$", xscale="log", ylim=(0, None))
load_ax.set_xticks(spreads, [f"{spread:g}" for spread in spreads])
axes[1, 0].set_yscale("log")
axes[1, 0].set_yticks(2.0 ** np.arange(-4, 5, 2), ["1/16", "1/4", "1", "4", "16"])
for ax in axes[1]:
    ax.set_xlabel("CV")
    ax.minorticks_off()
fig.legend(loc="outside upper center", ncols=len(means) + 1, fontsize=10)
letter(axes)
show(
    fig,
    "optimal-parameters",
    caption="The best critical load, and the parameters that achieve it (the paper's Fig. S3). "
    f"Dots: simulations at $N = {search_neurons}$ with self-coupled weights, from {len(candidates)} "
    f"candidates of which {n_finalists} are measured again. "
    f"The winner is then simulated afresh, with a standard error of about {np.median(best_errors):.3f}. "
    "Dotted: Eq. (4.8), for a mean rate of 1. In **(b–d)**, bars and shading span the parameters "
    "that reach 97.5% of the optimum. That margin is close to the error of a simulation, so the "
    "bars are only indicative. The theory's grid ends at $\\sigma = 1/16$, the simulation's at "
    f"$\\sigma = {search_smoothness[0]:.2g}$, and both at $\\theta = -6$.",
    alt="Four panels against CV: the best load, exponent, smoothness and threshold.",
)

row_sums = [
    replica.weight_moments(au.Activation(*optima[i, j, 0]), 0.1, spreads[j], mean=means[i]).row_sum
    for i, j in np.ndindex(best_loads.shape)
]
by_cv = best_loads.mean(axis=0)
optimised_shift, fixed_shift = (np.ptp(x, axis=0).max() for x in (best_loads, fixed_loads))
several = fine_grid and len(cvs) > 2 and len(means) > 1
measures = {
    "mean_rate_shift_optimised": optimised_shift,
    "mean_rate_shift_fixed": fixed_shift,
    "exponent_distance": np.abs(optima[:, :, 0, 0] - 1).max(),
    "largest_best_threshold": optima[:, :, 0, 2].max(),
    "largest_best_row_sum": max(row_sums),
    "cv_trend": stats.spearmanr(spreads, by_cv).statistic if several else None,
    "cv_gain": by_cv[-1] - by_cv[0],
}
record(best_loads=by_cv, **{name: x if several else None for name, x in measures.items()})
say(
    f"The best critical load goes from {by_cv[0]:.2f} at CV = {spreads[0]:g} to {by_cv[-1]:.2f} at "
    f"CV = {spreads[-1]:g}; the theory expects {theory_loads[0]:.2f} and {theory_loads[-1]:.2f}. "
    f"Across mean rates from {min(means):g} to {max(means):g} it varies by at most "
    f"{optimised_shift:.2f}. With the neurons held at $n = {exponent:g}$, "
    f"$\\sigma = {smoothness:g}$ and $\\theta = {threshold:g}$, it varies by up to {fixed_shift:.2f}."
)

# %% [markdown]
# As the paper observes, the threshold has no sharp optimum. It cannot move the bulk
# ([chapter 4](04_outliers.ipynb)), so any value that keeps the outliers away does about equally well.
# Most such values make the weights inhibitory on average. Must they be? We try a few, up to the
# bound.


# %% tags=["remove-input"]
def at_threshold(threshold, rng):
    act = au.Activation(exponent, smoothness, threshold)
    result = experiments.critical_load(act, cv, n_neurons, tolerance=tolerance / 2, rng=rng)
    samples = (au.lognormal_patterns(n_neurons, n_neurons // 4, cv, rng=rng) for _ in range(100))
    sums = [au.store(R, act, self_coupling=True).weights.sum() / n_neurons for R in samples]
    return (
        f"${threshold:g}$",
        f"${np.mean(sums):+.3f} \\pm {stats.sem(sums):.3f}$",
        f"${result.load:.3f} \\pm {result.error:.3f}$",
    )


table(
    [r"Threshold $\theta$", "Row sum at load 1/4 (100 networks)", rf"$\alpha_S$ at CV = {cv:g}"],
    experiments.sweep(at_threshold, experiments.grid(threshold=[-6, -2, -0.5, 0]), seed),
)

# %% [markdown]
# With the default parameters they need not. Just under the bound, a network whose weights sum to a
# little above zero does about as well.
#
# ## Does self-coupling matter?
#
# The paper states the storage problem without self-coupling, but analyses stability with it, on the
# grounds that the difference is negligible. The diagonal of $V R^+$ is not small, however: its
# entries are of the order of the load. So we measure both.


# %% tags=["hide-input"]
def both_couplings(cv, smoothness, rng):
    act = au.Activation(exponent, smoothness, threshold)
    options = {"tolerance": tolerance / 2, "rng": rng}
    results = [experiments.critical_load(act, cv, n_neurons, s, **options) for s in (True, False)]
    return [(result.load, result.error) for result in results]


points = experiments.grid(cv=spreads, smoothness=smoothness * np.array([0.5, 1, 2]))
pairs = np.reshape(experiments.sweep(both_couplings, points, seed), (len(cvs), 3, 2, 2))
fig, ax = panels(height=3.4)
for spread, group, color in zip(spreads, pairs, shades(len(cvs)), strict=True):
    (x, y), (x_error, y_error) = group.T
    ax.errorbar(x, y, y_error, x_error, "o", color=color, label=f"{spread:g}")
ax.axline((0, 0), slope=1, color=COLORS["grey"], linewidth=1)
ax.set(xlabel=r"$\alpha_S$, self-coupled", ylabel=r"$\alpha_S$, zero diagonal", aspect="equal")
ax.legend(title="CV", loc="center left", bbox_to_anchor=(1, 0.5))
shifts = np.abs(pairs[..., 1, 0] - pairs[..., 0, 0])
show(
    fig,
    "zero-diagonal",
    caption=f"The critical load with and without self-coupling, at $N = {n_neurons}$, "
    f"$n = {exponent:g}$, $\\theta = {threshold:g}$ and three smoothnesses around {smoothness:g}. "
    f"The line marks equality, and bars are standard errors. The two differ by {shifts.mean():.2f} "
    f"on average, and by up to {shifts.max():.2f}. This figure is not in the paper.",
    alt="A scatter plot of one critical load against the other, beside the line of equality.",
)
record(
    diagonal_mean_shift=shifts.mean() if fine_grid else None,
    diagonal_largest_shift=shifts.max() if fine_grid else None,
)

# %% [markdown]
# ## Explore
#
# Slice the grid yourself. Raise the threshold until the ridge disappears, and compare the
# simulation with Eq. (4.8) on the same grey scale.


# %% tags=["hide-input"]
def draw_slice(threshold, cv):
    plane = experiments.grid(exponent=axes_values[0], smoothness=axes_values[1])
    theory = [stability.critical_load(au.Activation(**p, threshold=threshold), cv) for p in plane]
    simulated = cubes[cv][:, :, axes_values[2].searchsorted(threshold)]
    fig, (left, right) = panels(1, 2, sharey=True)
    draw_map(left, 0, 1, simulated, top=0.7)
    mesh = draw_map(right, 0, 1, np.reshape(theory, simulated.shape), top=0.7)
    left.set_title("simulation")
    right.set(title="the paper's theory", ylabel="")
    fig.suptitle(rf"$\theta = {threshold:g}$, CV = {cv:g}")
    fig.colorbar(mesh, label=r"$\alpha_S$", extend="max")
    return fig


stops = {axes_values[2][np.abs(axes_values[2] - x).argmin()] for x in (-6, -4, -2, -1, 0, 1)}
explore(
    draw_slice,
    alt="Simulated and predicted critical load, over exponent and smoothness.",
    threshold=Slider("threshold θ", sorted({*stops, threshold}), start=threshold),
    cv=Slider("CV", sorted({*spreads[:4], cv}), start=cv),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: check the symmetry
#
# Store some patterns, then multiply their rates by 1000 and change the activation function as
# Eq. (5.2) prescribes. Compare the Jacobians. Use an exponent other than 1.

# %% [markdown] tags=["solution"]
# In Eq. (1.3) the exponential depends only on $x / \sigma$, which does not change. The prefactor
# $\sigma^n$ then multiplies the rate by $k$.

# %% tags=["solution"]
R = au.lognormal_patterns(64, 8, cv, rng=rng)
k, n = 1000, 1.3
original = au.store(R, au.Activation(n, 1.0, -2.0))
rescaled = au.store(k * R, au.Activation(n, k ** (1 / n), -2 * k ** (1 / n)))
difference = np.abs(original.jacobian(0) - rescaled.jacobian(0)).max()
say(f"The two Jacobians differ by at most {difference:.0e}, which is round-off.")

# %% [markdown]
# ### Exercise 2: is 128 a large number?
#
# The phase diagrams use small networks. Take a point on the ridge, $n = 1$, and one beside it,
# $n = 1.2$, and simulate both at several sizes. Which way does each move?

# %% [markdown] tags=["solution"]
# A larger network samples further into the tail of the rates. At $n = 1$ that adds to their
# variance, which helps as a higher CV does. At $n > 1$ it also adds neurons of very high gain,
# which harms. So we expect the ridge to grow taller and narrower.


# %% tags=["solution"]
def at_size(exponent, size, rng):
    return experiments.critical_load(au.Activation(exponent), cv, size, rng=rng)


sizes = [n_neurons // 2, n_neurons, 4 * n_neurons]
results = experiments.sweep(at_size, experiments.grid(exponent=[1.0, 1.2], size=sizes), seed)
cells = [f"${result.load:.3f} \\pm {result.error:.3f}$" for result in results]
table(
    ["", *[f"$N = {size}$" for size in sizes]], [["$n = 1$", *cells[:3]], ["$n = 1.2$", *cells[3:]]]
)

# %% [markdown]
# ## What to take away
#
# - Stable memory needs nearly linear neurons, some smoothness, and a threshold below a bound near
#   zero. Nearly all such thresholds make the network inhibitory on average.
# - More variable patterns are easier to keep stable. [Chapter 6](06_sparse_patterns.ipynb) takes
#   this to its limit, with rates that are exactly zero.
# - The paper's three eigenvalues explain the shape of the stable region better than its height.
#   [Chapter 7](07_cavity_theory.ipynb) predicts both.
