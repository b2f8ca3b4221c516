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
# # Recall and basins
#
# A stable pattern attracts the states that are close enough to it. How close is that? A memory is
# of little use if only the memory itself can call it up.
#
# The paper stops at local stability, so here we run the dynamics from damaged cues. With the
# default parameters, the basins shrink and recall slows as the load grows, so badly damaged cues
# fail well before stability does. We then give up the minimal norm, and find weights that keep the
# patterns stable far past $\alpha_S$.
#
# You will learn
#
# - how much damage a cue can take, and how that depends on the load;
# - why recall is slow, and what the spectral abscissa says about it;
# - where the network goes when recall fails;
# - how to make unstable patterns stable without moving them.

# %% tags=["parameters"]
n_neurons = 128  # network size N
cv = 2.0  # coefficient of variation of the rates
exponent = 1.0  # n, the power of the activation function
smoothness = 1.0  # sigma, the width of its bend
threshold = -2.0  # theta, the position of its bend
self_coupling = True  # False keeps the diagonal of the weights at zero
loads = [0.03, 0.08, 0.14, 0.2, 0.26, 0.32, 0.4, 0.5]  # values of P / N
silenced = [0.1, 0.25, 0.5, 0.75, 0.9]  # fractions of the neurons set to zero in a cue
noise = [0.25, 0.5, 1.0, 2.0]  # CVs of the noise that multiplies a cue
duration = 1000.0  # time allowed for recall, in units of tau
n_networks = 5  # networks at each load
n_cued = 8  # patterns cued in each network
stabilized_neurons = 48  # N for the stabilised networks, which take longer to build
stabilized_loads = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]  # their loads
n_stabilized = 3  # stabilised networks at each load
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
from functools import cache

import numpy as np
from scipy import integrate, linalg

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

# %% [markdown]
# ## The experiment
#
# We damage a stored pattern in one of two ways. A *partial* cue has a random fraction of its
# neurons silenced. A *noisy* cue has every rate multiplied by log-normal noise of mean 1. The cue
# is only the initial state: from then on the network follows Eq. (1.2), with no input.
#
# We measure the distance from pattern $\mu$ by the relative error
#
# $$
# e^\mu(t) = \frac{\lVert \mathbf r(t) - \mathbf r^\mu \rVert}{\lVert \mathbf r^\mu \rVert},
# \tag{8.1}
# $$
#
# and call the pattern *recalled* if the error is below 1% at the end. That is stricter than a
# high correlation. The rates are graded, so a state with the right shape and the wrong size is a
# different memory.

# %%
activation = au.Activation(exponent, smoothness, threshold)
loads, silenced, noise = sorted(loads), sorted(silenced), sorted(noise)
FATES = ["recalled", "another pattern", "spurious state", "still moving", "diverged"]


def random_network(size, load, rng):
    patterns = au.lognormal_patterns(size, max(round(load * size), 1), cv, rng=rng)
    return au.store(patterns, activation, self_coupling)


def error(states, targets):
    """Eq. (8.1) for each column."""
    return np.linalg.norm(states - targets, axis=-2) / np.linalg.norm(targets, axis=-2)


# %% [markdown]
# We cue several networks at each load. That takes about 20 seconds with the default parameters.


# %% tags=["hide-input"]
def cue_patterns(load, repeat, rng):
    """Cue some patterns of one network with every kind of damage, all in one batch."""
    net = random_network(n_neurons, load, rng)
    cued = net.patterns[:, :n_cued]
    cues = [au.damage(cued, silenced=level, rng=rng) for level in silenced]
    cues += [au.damage(cued, noise=level, rng=rng) for level in noise]
    targets = np.tile(cued, len(cues))
    result = net.recall(np.hstack(cues), duration, tolerance=1e-5)

    nearest = np.min([error(result.final, r[:, None]) for r in net.patterns.T], axis=0)
    outcomes = [error(result.final, targets) < 0.01, nearest < 0.01]
    outcomes += [result.status == status for status in ("converged", "moving", "diverged")]
    cosine = np.vecdot(result.final.T, targets.T) / np.linalg.norm(targets, axis=0)
    cosine /= np.linalg.norm(result.final, axis=0) + 1e-300
    return {
        "fate": np.argmax(outcomes, axis=0).reshape(len(cues), -1),  # the first that applies
        "time": result.time.reshape(len(cues), -1),
        "cosine": cosine.reshape(len(cues), -1),
        "stable": net.is_stable(range(cued.shape[1])),
    }


trials = experiments.sweep(
    cue_patterns, experiments.grid(load=loads, repeat=range(n_networks)), seed
)
alpha_s = experiments.critical_load(activation, cv, n_neurons, self_coupling, rng=seed)


# %% tags=["hide-input"]
def by_load(measure, results=trials, n_loads=None):
    """Mean and standard error, over networks, of a measure of one network."""
    values = np.array([measure(result) for result in results], dtype=float)
    values = values.reshape(n_loads or len(loads), -1, *values.shape[1:])
    count = values.shape[1]
    return values.mean(axis=1), values.std(axis=1) / np.sqrt(max(count - 1, 1))


def pooled(key):
    """One array for each load, with the cued patterns of all networks along its last axis."""
    starts = range(0, len(trials), n_networks)
    return [np.hstack([trial[key] for trial in trials[i : i + n_networks]]) for i in starts]


def mark_alpha_s(ax):
    ax.axvline(alpha_s.load, color=COLORS["grey"], lw=1, ls="--")
    ax.set_xlabel(r"load $\alpha$")


weights_used = "Self-coupled weights" if self_coupling else "Zero-diagonal weights"
sampling = (
    f"{weights_used}, $N={n_neurons}$, {n_networks} networks per load and up to {n_cued} "
    "patterns from each."
)
stable, stable_error = by_load(lambda trial: trial["stable"].mean())
recalled, recalled_error = by_load(lambda trial: (trial["fate"] == 0).mean(axis=1))

fig, axes = panels(1, 2, height=3.3, sharey=True)
kinds = [("silenced", silenced, 0, "{:.0%}"), ("noise CV", noise, len(silenced), "{:g}")]
for ax, (title, levels, first, style) in zip(axes, kinds, strict=True):
    black = band(ax, loads, stable, stable_error, color=COLORS["simulation"], lw=2.5)
    for k, (level, color) in enumerate(zip(levels, shades(len(levels)), strict=True), first):
        band(
            ax, loads, recalled[:, k], recalled_error[:, k], color=color, label=style.format(level)
        )
    mark_alpha_s(ax)
    ax.legend(title=title, loc="upper right")
    ax.set(ylim=(-0.03, 1.03), xlim=(0, 1.15 * loads[-1]))
axes[0].set_ylabel("fraction of patterns")
fig.legend(
    [black, axes[0].lines[-1]], ["stable", r"$\alpha_S$"], loc="outside upper center", ncols=2
)
letter(axes)
show(
    fig,
    "recall-against-load",
    caption="The fraction of patterns that are stable (black), and that are recalled from "
    "**(a)** partial and **(b)** noisy cues. The dashed line is the simulated $\\alpha_S$. "
    f"{sampling} Bands are standard errors over networks.",
    alt="Two panels of curves against the load: the stable fraction, and the recalled fraction "
    "for several levels of damage.",
)


# %% tags=["remove-input"]
def half_point(x, fractions):
    """Where a falling curve first drops below one half, or None if that is off the grid."""
    k = np.argmax(fractions < 0.5)
    return float(np.interp(0.5, fractions[[k, k - 1]], [x[k], x[k - 1]])) if k else None


def half_point_words(x, fractions):
    if (point := half_point(x, fractions)) is not None:
        return f"{point:.2f}"
    return f"below {x[0]:g}" if fractions[0] < 0.5 else f"above {x[-1]:g}"


middle = len(silenced) // 2
say(
    f"Half of the patterns are stable up to $\\alpha_S = {alpha_s.load:.2f} \\pm {alpha_s.error:.2f}$. "
    f"The load up to which half are *recalled* is {half_point_words(loads, recalled[:, 0])} with "
    f"{silenced[0]:.0%} of the neurons silenced, and {half_point_words(loads, recalled[:, middle])} "
    f"with {silenced[middle]:.0%}."
)
record(
    critical_load=alpha_s.load,
    stable_fraction=stable,
    recalled_from_partial_cues=recalled[:, : len(silenced)],
    recalled_from_noisy_cues=recalled[:, len(silenced) :],
)

# %% [markdown]
# ## Many cues at once
#
# One recall is one call to a standard solver. `net.recall` runs a whole batch, so that each step
# is one matrix product. Every cue keeps its own step size and error estimate, and leaves the batch
# once it has come to rest or diverged. Let us check the two against each other.

# %%
rng = np.random.default_rng(seed)
net = random_network(n_neurons, loads[len(loads) // 4], rng)
cues = au.damage(net.patterns, silenced=silenced[0], rng=rng)


def velocity(t, r):
    return -r + activation(net.weights @ r)


batch = net.recall(cues, duration=5.0, tolerance=1e-8)
plain = integrate.solve_ivp(velocity, (0, batch.time[0]), cues[:, 0], rtol=1e-10, atol=1e-12)
assert np.allclose(batch.final[:, 0], plain.y[:, -1], rtol=1e-5, atol=1e-6)

# %% [markdown]
# ## How fast is recall?
#
# Close to a pattern, the deviation $\delta\mathbf r = \mathbf r - \mathbf r^\mu$ obeys
# $\tau\,\delta\dot{\mathbf r} = J_\mu\,\delta\mathbf r$, with the Jacobian of Eq. (1.9).
# Each eigenvector's share decays at the rate of its own eigenvalue, and the slowest outlasts the
# rest. So at late times
#
# $$
# e^\mu(t) \propto \exp(\lambda_{\max}\, t/\tau),
# \tag{8.2}
# $$
#
# where $\lambda_{\max}$ is the spectral abscissa, the largest real part of an eigenvalue. To test
# this, we fit a line to $\ln e^\mu(t)$ while the error falls from $10^{-3}$ to $10^{-6}$.

# %%
times = np.linspace(0, duration, 201)


def decay(load, rng):
    net = random_network(n_neurons, load, rng)
    cued = net.patterns[:, :n_cued]
    result = net.recall(au.damage(cued, silenced[0], rng=rng), duration, times, tolerance=1e-9)
    errors = error(result.trajectory, cued).T
    fits = []
    for abscissa, curve in zip(net.spectral_abscissa(range(len(errors))), errors, strict=True):
        late = (curve < 1e-3) & (curve > 1e-6)
        if late.sum() >= 3 and curve[-1] < 1e-4:
            fits.append((abscissa, np.polyfit(times[late], np.log(curve[late]), 1)[0]))
    return errors, np.reshape(fits, (-1, 2))


decays = experiments.sweep(decay, experiments.grid(load=loads), seed)

# %% tags=["hide-input"]
fig, axes = panels(1, 2, height=3.1)
for load, (errors, fits), color in zip(loads, decays, shades(len(loads)), strict=True):
    axes[0].semilogy(times, errors[:3].T, color=color, lw=1.1)
    axes[1].plot(*-fits.T, "o", color=color, label=f"{load:g}")
fits = np.vstack([fits for _, fits in decays])
top = 1.1 * np.abs(fits).max(initial=0.01)
axes[1].plot([0, top], [0, top], ":", color=COLORS["simulation"])
axes[0].set(
    xlabel=r"time $t/\tau$", ylabel=r"error $e^\mu$", ylim=(1e-6, 10), xlim=(0, 0.6 * duration)
)
axes[1].set(xlabel=r"$-\lambda_{\max}$", ylabel="fitted rate of decay")
fig.legend(title=r"load $\alpha$", loc="outside right center")
letter(axes)
show(
    fig,
    "convergence-rate",
    caption=f"**(a)** The error after a cue with {silenced[0]:.0%} of the neurons silenced, for three "
    "patterns per load. Recalls end in a straight descent, and failures do not. **(b)** The "
    f"late rate of decay of {len(fits)} recalls against the spectral abscissa. The dotted line is "
    f"Eq. (8.2). {weights_used}, $N={n_neurons}$, one network per load.",
    alt="Errors against time on a logarithmic axis, and fitted decay rates against the spectral "
    "abscissa with the line of equality.",
)
mismatch = float(np.median(np.abs(fits[:, 1] / fits[:, 0] - 1))) if len(fits) else None
record(decay_rate_mismatch=mismatch)
if mismatch is None:
    say("No recall converged far enough for a fit, so these parameters cannot test Eq. (8.2).")
else:
    say(
        f"The fitted rate typically differs from the abscissa by {mismatch:.1%}. Among the recalls "
        f"fast enough to fit, the median time constant, $-1/\\lambda_{{\\max}}$, is {np.median(-1 / fits[:, 0]):.3g} times "
        "that of a single neuron."
    )

# %% [markdown]
# Why can a network be so much slower than its neurons? Were the neurons linear, every weighted
# average of stored patterns would be a fixed point too, and nothing would pull a mixture apart. Only
# the curvature of the activation does that. A nearly linear activation, which the paper finds best
# for stability ([chapter 5](05_phase_diagrams.ipynb)), pulls gently.
#
# ## The size of the basins
#
# A basin in $N$ dimensions has no single size, so we choose one that answers our question. Let
# $p(s)$ be the chance that a *stable* pattern is recalled with a fraction $s$ of the neurons
# silenced. The area under this curve,
#
# $$
# \bar s = \int_0^1 p(s)\, \mathrm ds,
# \tag{8.3}
# $$
#
# is the fraction that such a pattern can lose, on average, and still be recalled. We take
# $p(0)=1$ and $p(1)=0$, since a blank cue says nothing about the pattern.

# %% tags=["hide-input"]
fates, stables = pooled("fate"), pooled("stable")
basin, basin_error, waits = np.full((3, len(loads)), np.nan)
quartiles = np.full((2, len(loads)), np.nan)
for i, (fate, is_stable, time) in enumerate(zip(fates, stables, pooled("time"), strict=True)):
    if is_stable.sum() >= 3:
        success = np.pad(fate[: len(silenced), is_stable].T == 0, [(0, 0), (1, 1)])
        success[:, 0] = True
        areas = np.trapezoid(success.astype(float), [0, *silenced, 1])
        basin[i], basin_error[i] = areas.mean(), areas.std(ddof=1) / np.sqrt(len(areas))
    if (fate == 0).sum() >= 3:
        quartiles[0, i], waits[i], quartiles[1, i] = np.percentile(time[fate == 0], [25, 50, 75])

fig, axes = panels(1, 2, height=2.8, sharex=True)
band(axes[0], loads, basin, basin_error, color=COLORS["simulation"], marker="o")
axes[1].plot(loads, waits, "o-", color=COLORS["simulation"])
axes[1].fill_between(loads, *quartiles, color=COLORS["simulation"], alpha=0.2, lw=0)
axes[0].set(ylabel=r"basin size $\bar s$", ylim=(0, 1), xlim=(0, 1.05 * loads[-1]))
axes[1].set(ylabel=r"time to converge $t/\tau$", ylim=(0, None))
for ax in axes:
    mark_alpha_s(ax)
letter(axes)
show(
    fig,
    "basin-size",
    caption="**(a)** The basin size of Eq. (8.3), with its standard error over stable patterns. "
    "**(b)** The median and quartiles of the time that successful recalls take to come to rest, "
    f"which is capped at ${duration:g}\\,\\tau$. "
    "Loads with fewer than three cases are left out, and the dashed line is $\\alpha_S$. "
    + sampling,
    alt="Basin size and time to converge, each against the load.",
)
measured = np.flatnonzero(np.isfinite(basin))
record(basin_size=[float(size) if np.isfinite(size) else None for size in basin])
if len(measured) > 1:
    low, near = (
        measured[0],
        measured[1:][np.abs(np.take(loads, measured[1:]) - alpha_s.load).argmin()],
    )
    say(
        f"At load {loads[low]:g} a stable pattern survives the loss of {basin[low]:.0%} of its "
        f"neurons, on average. At load {loads[near]:g} the figure is {basin[near]:.0%}."
    )

# %% [markdown]
# ## Where failed recalls end up
#
# A cue that is not recalled may settle on another stored pattern, or on a *spurious* fixed point
# that we never stored. It may still be moving when the time runs out, slowly or for ever. And
# since the activation does not saturate, the rates may grow without bound.

# %% tags=["hide-input"]
shares = np.array([np.bincount(fate.ravel(), minlength=len(FATES)) / fate.size for fate in fates])
colors = [COLORS["bulk"], COLORS["paper"], COLORS["mem"], COLORS["grey"], COLORS["cavity"]]
spurious = np.hstack([c[fate == 2] for c, fate in zip(pooled("cosine"), fates, strict=True)])

fig, axes = panels(1, 2, height=3.2, width_ratios=[3, 2])
names = [f"{load:g}" for load in loads]
for k, (fate, color) in enumerate(zip(FATES, colors, strict=True)):
    axes[0].bar(names, shares[:, k], bottom=shares[:, :k].sum(axis=1), color=color, label=fate)
axes[0].set(xlabel=r"load $\alpha$", ylabel="fraction of cues", ylim=(0, 1))
axes[1].hist(spurious, np.linspace(0, 1, 21), color=COLORS["mem"])
axes[1].set(xlabel="cosine with the cued pattern", ylabel="spurious states")
fig.legend(loc="outside upper center", ncols=len(FATES))
letter(axes)
show(
    fig,
    "fates-of-cues",
    caption=f"**(a)** What became of all cues, partial and noisy, after at most ${duration:g}\\,\\tau$. "
    "**(b)** How much the spurious states resemble the pattern that was cued. " + sampling,
    alt="Stacked bars of the five outcomes at each load, and a histogram of the similarity "
    "between spurious states and cued patterns.",
)
failures = np.bincount(np.hstack(fates).ravel(), minlength=len(FATES))[1:]
record(fates=FATES, fate_shares=shares)
if failures.any():
    parts = [f"{FATES[1 + k]}, {failures[k] / failures.sum():.0%}" for k in np.argsort(-failures)]
    say(f"The {failures.sum():,} failures divide as follows: {'; '.join(parts)}.")
if spurious.size:
    say(
        f"Of the spurious states, {np.mean(spurious > 0.9):.0%} have a cosine above 0.9 with the "
        "cued pattern. A looser criterion would count those as recalled."
    )

# %% [markdown]
# ## Weights that make patterns stable
#
# The fixed-point equations $W R = V$ say what the weights do to $P$
# directions, and nothing about the other $N-P$. The minimal norm, Eq. (1.7), sends those to zero.
# But for any $P \times N$ matrix $Y$, the weights
#
# $$
# W = V \left[R^+ + Y\,(I - R R^+)\right]
# \tag{8.4}
# $$
#
# store the same patterns, because $(I - R R^+)\, R = \mathbf 0$.
#
# Their Jacobians differ, though. A deviation $R\mathbf u$ comes back as $D_\mu V \mathbf u$, and
# $Y$ acts on the part of that which lies outside the span of the patterns. A linear activation
# leaves at most one such direction, so the grip comes from the bend.

# %%
R, V = net.patterns, activation.inverse(net.patterns)
readout = np.linalg.pinv(R)
Y = rng.standard_normal(readout.shape) / n_neurons
other_weights = V @ (readout + Y - Y @ R @ readout)
assert np.allclose(activation(other_weights @ R), R, atol=1e-6)

# %% [markdown]
# `au.stabilize` chooses $Y$ by minimising
#
# $$
# \frac{\lVert W \rVert_F^2}{\lVert W^* \rVert_F^2}
# + \beta\, \frac{S(W)}{S(W^*)}
# + \kappa \sum_\mu \max(0,\, \Lambda_\mu + \epsilon)^2,
# \tag{8.5}
# $$
#
# where $W^*$ are the minimal-norm weights. The first term keeps the weights small. In the
# second, $S$ measures how far silencing a neuron throws the network, and $\beta$ is the
# `robustness`. The third asks each pattern's growth rate $\Lambda_\mu$ to be below $-\epsilon$, the `margin`.
# We raise $\kappa$ until every pattern is stable, or give up with an error. Optimising weights for
# stability is an idea of [Festa, Hennequin and Lengyel (2014)](../book/bibliography.md).
#
# <details>
# <summary>The growth rate, the sensitivity and the zero diagonal</summary>
#
# The spectral abscissa has a kink wherever two eigenvalues meet, and minimising it makes them meet.
# So we use a smooth stand-in. One trapezoidal step of length $\tau$ multiplies a small deviation by
#
# $$
# C_\mu = (I - J_\mu/2)^{-1} (I + J_\mu/2),
# $$
#
# whose eigenvalues lie inside the unit circle exactly when those of $J_\mu$ have negative real
# parts. We define $\Lambda_\mu = \ln \lVert C_\mu^k \rVert_F / k$ with $k=256$, which takes eight
# squarings. No eigenvalue exceeds a norm, so $\Lambda_\mu<0$ proves stability.
#
# Write Eq. (8.4) as $W = V L$. Apart from $-1$, the eigenvalues of $J_\mu$ are those of the
# $P \times P$ matrix $L D_\mu V - I$, so we can work at that size. The vector $L\mathbf r$ lists
# how much of each pattern the network sees in a state. Silencing neuron $i$ shifts that list by
# $r_i$ times column $i$ of $L$. The sensitivity $S$ is the squared length of this shift, summed
# over neurons and averaged over patterns.
#
# A zero diagonal adds $N$ linear constraints on $Y$. The reduction to $P \times P$ is then
# approximate, so the result is checked on the full Jacobians.
#
# </details>
#
# How far past $\alpha_S$ does this carry random patterns? The next cell takes about 20 seconds.


# %%
def stabilized(net, **options):
    """The stabilised network, or the best attempt at one."""
    try:
        return au.stabilize(net, **options)
    except au.StabilizationError as failure:
        return failure.network


def compare(load, repeat, rng):
    """Stable fraction, recalled fraction and norm (columns), before and after (rows)."""
    before = random_network(stabilized_neurons, load, rng)
    cues = au.damage(before.patterns, silenced[0], rng=rng)
    return [
        [
            net.is_stable().mean(),
            (error(net.recall(cues, duration, tolerance=1e-5).final, net.patterns) < 0.01).mean(),
            np.linalg.norm(net.weights) / np.linalg.norm(before.weights),
        ]
        for net in (before, stabilized(before))
    ]


stabilized_loads = sorted(stabilized_loads)
points = experiments.grid(load=stabilized_loads, repeat=range(n_stabilized))
comparisons = experiments.sweep(compare, points, seed)

# %% tags=["hide-input"]
means, errors = by_load(np.array, comparisons, len(stabilized_loads))
fig, axes = panels(1, 3, height=2.9)
for k, ax in enumerate(axes):
    for j, (label, color) in enumerate([("minimal norm", "simulation"), ("stabilised", "ave")]):
        options = {"color": COLORS[color], "marker": "o", "label": label if k == 0 else None}
        band(ax, stabilized_loads, means[:, j, k], errors[:, j, k], **options)
    ax.set_xlabel(r"load $\alpha$")
axes[0].set(ylabel="fraction stable", ylim=(-0.03, 1.03))
axes[1].set(ylabel="fraction recalled", ylim=(-0.03, 1.03))
axes[2].set(ylabel="norm / minimal norm")
fig.legend(loc="outside upper center", ncols=2)
letter(axes)
show(
    fig,
    "stabilised-weights",
    caption="Random patterns before and after `au.stabilize`: **(a)** stability, **(b)** recall with "
    f"{silenced[0]:.0%} of the neurons silenced, **(c)** the norm of the weights. Where the search "
    f"failed we show its best attempt. {weights_used}, $N={stabilized_neurons}$, {n_stabilized} "
    "networks per load; bands are standard errors.",
    alt="Stable fraction, recalled fraction and weight norm against the load, for minimal-norm "
    "and for stabilised weights.",
)
table(
    ["Load up to which half of the patterns are", "Minimal norm", "Stabilised"],
    [
        [what, *(half_point_words(stabilized_loads, means[:, j, k]) for j in (0, 1))]
        for k, what in enumerate(["stable", "recalled"])
    ],
)
say(
    f"At its highest, the mean norm is {means[:, 1, 2].max():.2f} times the minimal one. The search is local, so "
    "where it fails, stable weights may still exist."
)
record(
    stabilized_stable_fraction=means[:, 1, 0],
    stabilized_recalled_fraction=means[:, 1, 1],
    stabilized_norm_ratio=means[:, 1, 2],
    stabilized_critical_load=half_point(stabilized_loads, means[:, 1, 0]),
)

# %% [markdown]
# ## Explore
#
# Raise the load and watch the spectrum cross zero. Then go back to a load at which the patterns are
# stable, and damage the cues more: the spectrum stays put, but recall can still fail.


# %% tags=["hide-input"]
@cache
def explored_network(load):
    net = random_network(n_neurons, load, np.random.default_rng(seed))
    return net, [net.eigenvalues(mu) for mu in range(min(net.patterns.shape[1], 5))]


def draw(load, fraction):
    net, spectra = explored_network(load)
    cued, times = net.patterns[:, : len(spectra)], np.linspace(0, 300, 61)
    result = net.recall(au.damage(cued, fraction, rng=seed), 300, times, tolerance=1e-5)
    fig, (left, right) = panels(1, 2, height=2.9)
    curves = error(result.trajectory, cued).T
    for values, curve, color in zip(spectra, curves, shades(len(spectra)), strict=True):
        left.plot(values.real, values.imag, ".", color=color, ms=4)
        right.semilogy(times, curve, color=color)
    left.axvline(0, color=COLORS["grey"], lw=1)
    right.axhline(0.01, color=COLORS["grey"], lw=1, ls="--")
    left.set(xlim=(-0.4, 0.2), ylim=(-0.12, 0.12), xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    right.set(ylim=(1e-3, 10), xlabel=r"time $t/\tau$", ylabel=r"error $e^\mu$")
    left.set_title(f"{sum(values[0].real < 0 for values in spectra)} of {len(spectra)} stable")
    right.set_title(f"{(curves[:, -1] < 0.01).sum()} of {len(spectra)} recalled so far")
    return fig


explore(
    draw,
    alt="The spectra of a few stored patterns, and the error over time when each is cued.",
    load=Slider("load α", [0.05, 0.1, 0.2, 0.3, 0.4, 0.5], start=0.2),
    fraction=Slider("fraction silenced", [0.1, 0.4, 0.7]),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the worst case
#
# Eq. (8.2) holds at late times. Can a small error do worse than that at first? The largest factor
# by which it can be multiplied in a time $t$ is the matrix norm $\lVert e^{J t/\tau} \rVert_2$.
# Compare this with $e^{\lambda_{\max} t/\tau}$ for a typical pattern of `net`.

# %% tags=["solution"]
abscissas = net.spectral_abscissa()
typical = np.argsort(abscissas)[len(abscissas) // 2]
jacobian = net.jacobian(typical)
table(
    [r"$t/\tau$", "Worst case", r"$e^{\lambda_{\max} t/\tau}$"],
    [
        [
            t,
            f"{np.linalg.norm(linalg.expm(t * jacobian), 2):.3g}",
            f"{np.exp(t * abscissas[typical]):.3g}",
        ]
        for t in (1, 3, 10, 30)
    ],
)

# %% [markdown] tags=["solution"]
# The two columns would be equal if the eigenvectors were orthogonal. In general they are not, so a
# deviation can be a small difference between large modes, which stop cancelling as they decay at
# different rates. The worst case is never below Eq. (8.2), since the leading eigenvector achieves
# that. Wherever it exceeds 1, an error can grow for a while even at a stable pattern.

# %% [markdown]
# ### Exercise 2: the price of a margin
#
# Take a small network just past $\alpha_S$ and stabilise it with `robustness=0` and several values
# of `margin`. What does bare stability cost in norm, and what does it buy in recall?

# %% tags=["solution"]
small = random_network(stabilized_neurons, min(alpha_s.load + 0.05, 0.5), rng)
targets = np.tile(small.patterns, 3)
cues = au.damage(targets, silenced[0], rng=rng)
rows = []
for margin in (None, 0.002, 0.02, 0.08):
    tried = stabilized(small, margin=margin, robustness=0) if margin else small
    success = error(tried.recall(cues, duration, tolerance=1e-5).final, targets) < 0.01
    ratio = np.linalg.norm(tried.weights) / np.linalg.norm(small.weights)
    stable_share = tried.is_stable().mean()
    rows.append(
        [margin or "minimal norm", f"{stable_share:.0%}", f"{ratio:.2f}", f"{success.mean():.0%}"]
    )
table(["Margin", "Stable", "Norm / minimal norm", "Recalled"], rows)

# %% [markdown] tags=["solution"]
# The change in Eq. (8.4) is orthogonal to the minimal-norm weights, so their squared norms add. A
# change a tenth of their size costs only half a per cent. Bare stability is therefore often cheap,
# and the rest of the norm pays for speed and for wider basins.

# %% [markdown]
# ## What to take away
#
# - Stability is necessary for recall, but not sufficient. How many patterns can be recalled depends
#   on how good the cues are.
# - The spectral abscissa sets the final rate of convergence. It does not give the size of a basin.
# - $\alpha_S$ is a limit of the minimal-norm weights, not of the network. Other weights store the
#   same patterns with different Jacobians.
#
# [Chapter 9](09_your_patterns.ipynb) applies all this to a photograph, or to your own recordings.
