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
# # How many patterns fit?
#
# A network of $N$ neurons can hold up to $N$ dense patterns as fixed points. Its *critical
# capacity* is $\alpha_C = 1$, whatever the activation function and the spread of the rates, and
# without self-coupling its weights diverge as the load approaches that limit. But the fixed points
# lose their stability much earlier, at a second critical load $\alpha_S$.
#
# You will learn
#
# - how the replica method finds the capacity, for dense and for sparse patterns;
# - what it predicts for the weights, and how large a network must be to follow it;
# - that storage and stability fail at different loads.

# %% tags=["parameters"]
n_neurons = 256  # network size N
cv = 2.0  # coefficient of variation of the rates
exponent = 1.0  # n, the power of the activation function
smoothness = 1.0  # sigma, the width of its bend
threshold = -2.0  # theta, the position of its bend
self_coupling = False  # whether a neuron may connect to itself
n_loads = 11  # loads between 0 and 1 on each curve
n_samples = 1024  # patterns drawn at each load, over at least eight networks
n_tested = 32  # patterns whose stability is tested at each load
sizes = [64, 128, 256, 512, 1024, 2048]  # network sizes for the test of convergence
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
from dataclasses import astuple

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
)
from attractor_utils.theory import replica

activation = au.Activation(exponent, smoothness, threshold)
coupling_name = "self-coupled" if self_coupling else "zero-diagonal"

# %% [markdown]
# ## Two transitions
#
# One experiment supplies most of this chapter. We vary one parameter at a time, build networks at
# each load, and measure their weights and their stability. With the defaults it takes up to a
# minute.

# %% tags=["hide-input"]
defaults = {"exponent": exponent, "smoothness": smoothness, "threshold": threshold, "cv": cv}
symbols = {"exponent": "$n$", "smoothness": r"$\sigma$", "threshold": r"$\theta$", "cv": "CV"}
alternatives = {
    "exponent": [0.8, 1.0, 1.2, 1.5],
    "smoothness": [0.25, 1.0, 2.0, 4.0],
    "threshold": [-4.0, -2.0, 0.0, 1.0],
    "cv": [0.5, 1.0, 2.0, 4.0],
}
families = {name: sorted({*values, defaults[name]}) for name, values in alternatives.items()}


def setting(**change):
    """The activation function and the CV, with at most one of them changed."""
    *parameters, spread = {**defaults, **change}.values()
    return au.Activation(*parameters), spread


def mean_and_error(samples):
    return np.mean(samples), np.std(samples) / np.sqrt(max(1, len(samples) - 1))


def measure(activation, cv, n_patterns, rng):
    n_networks = max(8, n_samples // n_patterns)
    found = {key: [] for key in ("sum", "norm", "asymmetry", "henrici", "stored", "stable")}
    for _ in range(n_networks):
        R = au.lognormal_patterns(n_neurons, n_patterns, cv, rng=rng)
        net = au.store(R, activation, self_coupling)
        found["sum"].append(net.weights.sum() / n_neurons)
        found["norm"].append(np.linalg.norm(net.weights) / np.sqrt(n_neurons))
        found["asymmetry"].append(au.asymmetry_index(net.weights))
        found["stored"] += list(np.isclose(net.weights @ R, activation.inverse(R)).all(axis=0))
        votes = min(-(-n_tested // n_networks), n_tested - len(found["stable"]), n_patterns)
        found["stable"] += list(net.is_stable(range(votes)))
        if len(found["henrici"]) < 4:
            found["henrici"].append(au.henrici_index(net.jacobian(0), net.eigenvalues(0)))
    return {key: mean_and_error(np.array(samples, float)) for key, samples in found.items()}


def stored_by_least_squares(activation, cv, n_patterns, rng):
    """Around capacity, where `store` starts to refuse, count what the best fit gets right."""
    R = au.lognormal_patterns(n_neurons, n_patterns, cv, rng=rng)
    inputs, target = R[0 if self_coupling else 1 :].T, activation.inverse(R[0])
    fit = inputs @ np.linalg.lstsq(inputs, target)[0]
    return np.isclose(fit, target).mean()  # one neuron's errors are enough to spoil a pattern


def curves(function, counts):
    """For each setting, the results at each number of patterns."""
    settings = {setting(**{name: x}): None for name, values in families.items() for x in values}
    points = [{"activation": a, "cv": c, "n_patterns": p} for a, c in settings for p in counts]
    results = iter(experiments.sweep(function, points, seed))
    return {key: [next(results) for _ in counts] for key in settings}


# The loads are closer together at the low end, where stability is lost.
counts = np.unique((n_neurons * np.linspace(0.18, 0.98, n_loads) ** 2).astype(int).clip(min=2))
excess_counts = np.array([n_neurons - 1, n_neurons + 1, int(1.2 * n_neurons) + 1])
loads, excess_loads = counts / n_neurons, excess_counts / n_neurons
measured = curves(measure, counts.tolist())
overloaded = curves(stored_by_least_squares, excess_counts.tolist())


def curve(key, **change):
    """The means and the standard errors of one measure, against load."""
    return np.transpose([point[key] for point in measured[setting(**change)]])


def stored_curve(**change):
    fractions = [*curve("stored", **change)[0], *overloaded[setting(**change)]]
    return [*loads, *excess_loads], fractions


# %% tags=["hide-input"]
n_close = max(2, n_tested // 2)


def stable_share(load, rng):
    shares = []
    for _ in range(n_close):
        R = au.lognormal_patterns(n_neurons, max(4, round(load * n_neurons)), cv, rng=rng)
        shares.append(au.store(R, activation, self_coupling).is_stable(range(4)).mean())
    return mean_and_error(shares)


# A closer look at the default setting, with more loads around its transition.
transition = experiments.critical_load(
    activation, cv, n_neurons, self_coupling, tolerance=0.005, rng=seed
)
near = transition.load + np.linspace(-0.16, 0.16, n_loads)
close_loads = np.unique(np.clip([0, *near, 0.8, 1], loads[0], loads[-1]))
shares = experiments.sweep(stable_share, experiments.grid(load=close_loads), seed)

fig, axes = panels(2, 3, height=5.0)
for ax in axes[1]:
    ax.remove()
wide = fig.add_subplot(axes[0, 0].get_gridspec()[1, :])
for ax, load in zip(axes[0], [0.1, 0.3, 0.6], strict=True):
    R = au.lognormal_patterns(n_neurons, max(2, int(load * n_neurons)), cv, rng=seed)
    net = au.store(R, activation, self_coupling)
    values = np.concatenate([net.eigenvalues(index) for index in range(min(8, R.shape[1]))])
    colors = np.where(values.real < 0, COLORS["bulk"], COLORS["unstable"])
    ax.scatter(values.real, values.imag, s=6, c=colors, linewidths=0)
    ax.axvline(0, color=COLORS["grey"], linewidth=1)
    ax.set(xlim=(-0.45, 0.17), ylim=(-0.07, 0.07), xlabel=r"Re $\lambda$", title=f"load {load:g}")
    ax.tick_params(labelleft=ax is axes[0, 0])
axes[0, 0].set_ylabel(r"Im $\lambda$")
wide.plot(*stored_curve(), color=COLORS["grey"], label="stored")
band(wide, close_loads, *np.transpose(shares), color=COLORS["bulk"], marker="o", label="stable")
for position, name in [(transition.load, r"$\alpha_S$"), (1, r"$\alpha_C$")]:
    wide.axvline(position, color=COLORS["simulation"], linestyle=":", linewidth=1)
    wide.text(position + 0.012, 0.78, name, fontsize=12)
wide.set(xlabel=r"load $\alpha = P / N$", ylabel="fraction of patterns", xlim=(0, 1.2))
wide.legend(loc="center", bbox_to_anchor=(0.62, 0.5))
letter([*axes[0], wide])
show(
    fig,
    "two-transitions",
    caption=f"Storage and stability in networks of $N = {n_neurons}$ neurons with {coupling_name} "
    "weights. **(a–c)** The rightmost eigenvalues for eight patterns, red where they are "
    "unstable. **(d)** Patterns can be stored up to $\\alpha_C = 1$, but half of them are unstable "
    f"by $\\alpha_S = {transition.load:.3f} \\pm {transition.error:.3f}$. Each point tests "
    f"four patterns in each of {n_close} networks; bands here and below are standard errors.",
    alt="Eigenvalues spread rightwards as the load grows. Below, the stable fraction of patterns "
    "falls at a lower load than the stored fraction.",
)
record(critical_load=transition.load, n_neurons=n_neurons)

# %% [markdown]
# ## The replica calculation
#
# For dense patterns we could find $\alpha_C$ by counting: a neuron has about $N$ weights and must
# satisfy $P$ linear equations. Counting fails once some rates are exactly zero, and it says nothing
# about the size of the weights. The method of [Gardner (1988)](../book/bibliography.md) handles
# both, so we follow the paper and let only a fraction $f$ of the rates be non-zero. Dense patterns
# have $f = 1$; [chapter 6](06_sparse_patterns.ipynb) uses the rest.
#
# The plan is to measure the volume of all weight vectors of a given norm that store the patterns,
# and then to shrink the norm until that volume closes up around a single point.
#
# ### Step 1: one neuron at a time
#
# The rows of $W$ do not interact in Eq. (1.5), so consider one row $\mathbf w$. In pattern $\mu$
# its neuron receives the input $u^\mu = \mathbf w \cdot \mathbf r^\mu$. If the neuron should fire
# at rate $r$, the input must hit a target that lies $y^\mu = g^{-1}(r)$ above threshold. If it
# should be silent, any input below threshold will do. We encode the two cases as
#
# $$
# \chi^\mu(u) = \begin{cases}
#   \delta(u - \theta - y^\mu) & \text{with probability } f, \\
#   \Theta(\theta - u) & \text{otherwise,}
# \end{cases} \tag{2.1}
# $$
#
# where $\delta$ is Dirac's delta function and $\Theta$ is the step function. Without self-coupling,
# the target is independent of the rates that make up $u^\mu$. The solutions with squared norm $q_0$
# occupy the volume
#
# $$
# \Omega = \int d\mathbf w \; \delta(\mathbf w \cdot \mathbf w - q_0)
#   \prod_{\mu=1}^P \chi^\mu(\mathbf w \cdot \mathbf r^\mu). \tag{2.2}
# $$
#
# Only four statistics will matter. The mean $x_1$ and variance $x_2$ of the rates are taken over
# *all* entries, zeros included. The mean $y_1$ and variance $y_2$ of the targets are taken over the
# *active* entries.
#
# ### Step 2: replicas
#
# $\Omega$ is a product of many random factors, so its mean is dominated by rare sets of patterns.
# The typical value is given by the mean of its logarithm, $\langle \ln \Omega \rangle$, where angle
# brackets average over the patterns. That is hard to compute, but moments are easy, and
#
# $$
# \langle \ln \Omega \rangle = \lim_{k \to 0} \frac{\ln \langle \Omega^k \rangle}{k}. \tag{2.3}
# $$
#
# For a whole number $k$, the power $\Omega^k$ is the volume of $k$ copies
# $\mathbf w^1, \dots, \mathbf w^k$, the *replicas*, which all store the same patterns. We compute
# it for whole $k$ and continue the formula to $k \to 0$. This step is not rigorous, which is one
# reason to check the result by simulation.
#
# ### Step 3: average over the patterns
#
# The input $u^a = \mathbf w^a \cdot \mathbf r$ to replica $a$ is a sum of $N$ independent terms. By
# the central limit theorem the $k$ inputs are jointly Gaussian, with
#
# $$
# \begin{aligned}
# \langle u^a \rangle &= x_1 m^a, & m^a &= \textstyle\sum_j w^a_j, \\
# \operatorname{cov}(u^a, u^b) &= x_2 Q_{ab}, & Q_{ab} &= \mathbf w^a \cdot \mathbf w^b.
# \end{aligned} \tag{2.4}
# $$
#
# So the weights enter only through their sums $m^a$ and their overlaps $Q_{ab}$. The patterns are
# independent, and each contributes the same factor. Changing variables from the weights to $m$ and
# $Q$, and dropping constants,
#
# $$
# \begin{aligned}
# \langle \Omega^k \rangle &= \int dm\, dQ \; e^{N k G}, \\
# k G &= \tfrac12 \ln \det Q + \alpha \ln \Big\langle \prod_a \chi(u^a) \Big\rangle.
# \end{aligned} \tag{2.5}
# $$
#
# The first term counts the weights that have these overlaps. The second is the chance that they
# store one more pattern. For large $N$ the integral is dominated by a stationary point of $G$.
#
# <details>
# <summary>Where the determinant comes from</summary>
#
# We need the volume of all sets of $k$ vectors in $N$ dimensions whose overlaps are $Q$. Write
# $Q = L L^\top$ and substitute $\mathbf w^a = \sum_b L_{ab} \mathbf e^b$. The new vectors
# $\mathbf e^b$ are orthonormal, so their volume does not depend on $Q$. The substitution acts on
# each of the $N$ coordinates alike, so its Jacobian is $(\det L)^N = (\det Q)^{N/2}$, up to powers
# that do not grow with $N$.
#
# Fixing the sums $m^a$ pins down each vector's component along the unit vector
# $\mathbf 1 / \sqrt N$. That component is $m^a / \sqrt N$, so $Q_{ab}$ should be replaced by
# $Q_{ab} - m^a m^b / N$. The sums are of order 1, and the correction vanishes for large $N$: a
# neuron can choose the sum of its weights at no cost in norm.
#
# </details>
#
# ### Step 4: replica symmetry
#
# Nothing distinguishes one replica from another, and the constraints are convex, so we look for a
# symmetric stationary point. All sums equal $m$, and any two different replicas have overlap $q$.
# The gap $\Delta = q_0 - q$ measures how much two solutions differ. The inputs can then be built
# from independent standard normal variables, one that is shared and one for each replica:
#
# $$
# u^a = x_1 m + \sqrt{x_2 q}\; t + \sqrt{x_2 \Delta}\; \xi^a. \tag{2.6}
# $$
#
# Given $t$ the replicas are independent, and the limit $k \to 0$ can be taken:
#
# $$
# \begin{aligned}
# G &= \tfrac12 \ln \Delta + \frac{q}{2\Delta} + \alpha f G_1 + \alpha (1 - f) G_0, \\
# G_1 &= -\tfrac12 \ln (2\pi x_2 \Delta)
#   - \frac{(\theta + y_1 - x_1 m)^2 + y_2 + x_2 q}{2 x_2 \Delta}, \\
# G_0 &= \int dt\, \varphi(t) \ln H\!\left(
#   \frac{x_1 m + \sqrt{x_2 q}\, t - \theta}{\sqrt{x_2 \Delta}} \right).
# \end{aligned} \tag{2.7}
# $$
#
# Here $\varphi$ is the standard normal density, and $H(x) = \int_x^\infty \varphi$ is its tail.
#
# <details>
# <summary>The limit of no replicas, term by term</summary>
#
# **The determinant.** $Q$ has one eigenvalue $\Delta + k q$, and $k - 1$ eigenvalues $\Delta$. So
#
# $$
# \ln \det Q = k \ln \Delta + \ln(1 + k q / \Delta) \approx k \left(\ln \Delta + q / \Delta\right).
# $$
#
# **The constraints.** Given $t$ and the target, each replica contributes the same factor
# $Z = \langle \chi(u) \rangle_\xi$. For small $k$,
#
# $$
# \ln \langle Z^k \rangle \approx \ln \left(1 + k \langle \ln Z \rangle\right)
#   \approx k \langle \ln Z \rangle.
# $$
#
# This average splits into an active part with weight $f$ and a silent part with weight $1 - f$.
#
# **Active.** $Z$ is the Gaussian density of $u$ at the target:
#
# $$
# \ln Z = -\tfrac12 \ln(2\pi x_2 \Delta)
#   - \frac{(\theta + y - x_1 m - \sqrt{x_2 q}\, t)^2}{2 x_2 \Delta}.
# $$
#
# The mean of the square over $y$ and $t$ is its squared mean plus the two variances, $y_2$ and
# $x_2 q$. That is $G_1$.
#
# **Silent.** $Z$ is the chance that $u \le \theta$, which is the tail function in $G_0$.
#
# </details>
#
# ### Step 5: shrink to one solution
#
# As the norm falls to its minimum, all solutions merge: $\Delta \to 0$, and $q$ becomes the squared
# norm of the one that remains. It helps to measure voltages in units of $\sqrt{x_2 q}$, the spread
# of the input:
#
# $$
# \theta_0 = \frac{\theta - x_1 m}{\sqrt{x_2 q}}, \qquad
# \hat y_1 = \frac{y_1}{\sqrt{x_2 q}}, \qquad \hat y_2 = \frac{y_2}{x_2 q}. \tag{2.8}
# $$
#
# Terms in $1/\Delta$ now dominate. In $G_0$ the argument of $H$ becomes large. Where it is
# negative, $\ln H \to 0$; where it is positive, $\ln H(x) \approx -x^2/2$. What is left is
#
# $$
# \begin{aligned}
# G &\approx \frac{q}{2\Delta} (1 - \alpha E), \\
# E &= f \left[(\theta_0 + \hat y_1)^2 + \hat y_2 + 1\right]
#   + (1 - f) \int_{\theta_0}^\infty dt\, \varphi(t) (t - \theta_0)^2.
# \end{aligned} \tag{2.9}
# $$
#
# $E$ has a plain meaning. It is the mean squared amount by which a new pattern would violate its
# constraint, if the weights were not adjusted to it, in units of $x_2 q$.
#
# ### Step 6: the stationary point
#
# Differentiate $G$ with respect to $q$ at fixed $q_0$. The largest term is
# $q (1 - \alpha E) / (2\Delta^2)$, so we need $\alpha E = 1$. With the integral done by parts,
#
# $$
# \begin{aligned}
# \frac1\alpha = {}& f \left[(\theta_0 + \hat y_1)^2 + \hat y_2 + 1\right] \\
#   &+ (1 - f) \left[(\theta_0^2 + 1) H(\theta_0) - \theta_0 \varphi(\theta_0)\right].
# \end{aligned} \tag{2.10}
# $$
#
# The sum $m$ appears only through $\theta_0$, so stationarity in $m$ means
# $\partial E / \partial \theta_0 = 0$:
#
# $$
# 0 = f (\theta_0 + \hat y_1)
#   + (1 - f) \left[\theta_0 H(\theta_0) - \varphi(\theta_0)\right]. \tag{2.11}
# $$
#
# These two equations fix $q$ and $\theta_0$, and Eq. (2.8) then gives $m$.
#
# ### Step 7: read off the answers
#
# For dense patterns, Eq. (2.11) says $\theta_0 = -\hat y_1$, and Eq. (2.10) becomes
# $1/\alpha = \hat y_2 + 1$. The sum and the squared norm of a row of $W$ are therefore
#
# $$
# m = \frac{\theta + y_1}{x_1}, \qquad q = \frac{\alpha}{1 - \alpha} \, \frac{y_2}{x_2}. \tag{2.12}
# $$
#
# The sum turns the mean rate into the mean voltage, at any load. The norm diverges at $\alpha = 1$.
# Remember that step 1 assumed a zero diagonal. A self-coupled neuron can read part of its target
# from its own rate, so its norm is smaller than this.
#
# For any $f$, capacity is reached when $q \to \infty$. Then $\hat y_1$ and $\hat y_2$ vanish, and
# with them every trace of the activation function and of the rates' distribution. Using Eq. (2.11)
# to simplify Eq. (2.10),
#
# $$
# \begin{aligned}
# 1 / \alpha_C &= f + (1 - f) H(\theta_0), \\
# f \theta_0 &= (1 - f) \left[\varphi(\theta_0) - \theta_0 H(\theta_0)\right].
# \end{aligned} \tag{2.13}
# $$
#
# So counting was right after all, provided that we count only the constraints that bind: every
# equality, and a fraction $H(\theta_0)$ of the inequalities. Capacity depends on $f$ alone.
#
# ## The theory in code
#
# Eq. (2.12) needs averages over the rates. A sum over a fine grid of $z$ in Eq. (1.4) does that
# well. Sampling would not, because rare high rates dominate the variances.

# %%
s = np.sqrt(np.log(1 + cv**2))
z = np.linspace(-1, 1, 4001) * (10 + 2 * s / exponent)  # wide enough for the tails
weight = stats.norm.pdf(z) * (z[1] - z[0])
r = np.exp(s * z - s**2 / 2)
y = activation.inverse(r) - threshold

x1, y1 = weight @ r, weight @ y
x2, y2 = weight @ (r - x1) ** 2, weight @ (y - y1) ** 2
load = 0.3
m, q = (threshold + y1) / x1, load / (1 - load) * y2 / x2


def capacity(f):
    H, phi = stats.norm.sf, stats.norm.pdf
    theta0 = optimize.brentq(lambda t: f * t - (1 - f) * (phi(t) - t * H(t)), -1, 10)
    return 1 / (f + (1 - f) * H(theta0))


# %% [markdown]
# The `replica` module solves Eq. (2.10) and Eq. (2.11) for any $f$, and agrees.

# %%
moments = replica.weight_moments(activation, load, cv)

assert np.allclose([moments.row_sum, moments.row_norm], [m, np.sqrt(q)])
assert np.isclose(replica.critical_capacity(active_fraction=0.25), capacity(0.25))

# %% [markdown]
# ## The weights, predicted and measured


# %% tags=["hide-input"]
def members(name):
    """Each value of one parameter: the change to make, and how to draw it."""
    for value, color in zip(families[name], shades(len(families[name])), strict=True):
        label = f"{value:g}{'*' * (value == defaults[name])}"
        yield {name: value}, {"color": color, "label": label}


def predicted(at_loads, **change):
    act, spread = setting(**change)
    return np.transpose([astuple(replica.weight_moments(act, a, spread)) for a in at_loads])


def family_grid(keys, labels):
    """A row of two panels for each parameter, with the simulated curves."""
    fig, axes = panels(4, 2, height=8.4, sharex=True)
    for row, name in zip(axes, families, strict=True):
        for ax, key, label in zip(row, keys, labels, strict=True):
            for change, style in members(name):
                band(ax, loads, *curve(key, **change), **style)
            ax.set_ylabel(label)
        row[1].legend(title=symbols[name], loc="center left", bbox_to_anchor=(1, 0.5))
    for ax in axes[-1]:
        ax.set(xlabel=r"load $\alpha$", xlim=(0, 1))
    letter(axes)
    return fig, axes


fig, axes = family_grid(["sum", "norm"], ["row sum $m$", r"row norm $\sqrt{q}$"])
fine = np.linspace(0.01, 0.98, 98)
for row, name in zip(axes, families, strict=True):
    for change, style in members(name):
        for ax, values in zip(row, predicted(fine, **change), strict=True):
            ax.plot(fine, values, ":", color=style["color"])
    row[1].set_yscale("log")
show(
    fig,
    "weight-moments",
    caption="The sum (left) and the norm (right) of a neuron's incoming weights, as one parameter "
    "varies in each row (the paper's Fig. 1d–i). Solid: simulation. Dotted: Eq. (2.12). Stars mark "
    f"the defaults. $N = {n_neurons}$, {coupling_name} weights, and "
    f"$\\lfloor {n_samples} / P \\rfloor$ networks (at least eight) at each load.",
    alt="Eight panels against load. Row sums are nearly flat, and row norms rise steeply near 1.",
)

middle = (loads >= 0.1) & (loads <= 0.8)
changes = [change for name in families for change, _ in members(name)]
sum_error = np.median(
    [np.abs(curve("sum", **c)[0] - predicted(loads, **c)[0])[middle] for c in changes]
)
norm_error = np.median(
    [np.abs(curve("norm", **c)[0] / predicted(loads, **c)[1] - 1)[middle] for c in changes]
)
record(row_sum_error=sum_error, row_norm_error=norm_error)
say(
    f"Between loads 0.1 and 0.8, the median error of the theory is {sum_error:.2f} for the sum and "
    f"{norm_error:.0%} for the norm."
)

# %% [markdown]
# The theory is for infinite $N$, and the paper too finds that finite networks fall short of it at
# high CV. Two things slow the approach. First, the sum $m$ is free only in the limit: it really
# costs $m^2 / N$ in squared norm, which matters when $q$ is small. Second, a neuron with one very
# high target needs very large weights to reach it, and a few such rows inflate the average norm.
# Both effects should fade as the network grows.


# %% tags=["hide-input"]
def finite_size_errors(size, repeat, rng):
    R = au.lognormal_patterns(size, size // 4, cv, rng=rng)
    W = au.store(R, activation, self_coupling).weights
    theory = replica.weight_moments(activation, R.shape[1] / size, cv)
    norm = np.linalg.norm(W) / np.sqrt(size)
    return abs(W.sum() / size - theory.row_sum), abs(norm / theory.row_norm - 1)


n_repeats = 8
points = experiments.grid(size=sorted(sizes), repeat=range(n_repeats))
errors = np.reshape(experiments.sweep(finite_size_errors, points, seed), (len(sizes), n_repeats, 2))
fig, axes = panels(1, 2, height=2.7)
names = ["error of the row sum", "relative error of the norm"]
for ax, samples, name in zip(axes, errors.T, names, strict=True):
    band(ax, sorted(sizes), samples.mean(axis=0), stats.sem(samples), marker="o", color="black")
    ax.set(xscale="log", yscale="log", xlabel="neurons $N$", ylabel=name, ylim=(2e-3, 1.5))
letter(axes)
shrinkage = errors[-1].mean(axis=0) / errors[0].mean(axis=0)
show(
    fig,
    "convergence",
    caption=f"The distance between simulation and Eq. (2.12) at load 0.25, for {n_repeats} networks "
    f"of each size with {coupling_name} weights. From $N = {min(sizes)}$ to $N = {max(sizes)}$ "
    f"the two errors are multiplied by {shrinkage[0]:.2f} and {shrinkage[1]:.2f}.",
    alt="Two errors against network size, on logarithmic axes.",
)
wide_enough = max(sizes) >= 8 * min(sizes)
record(
    row_sum_error_shrinkage=shrinkage[0] if wide_enough else None,
    row_norm_error_shrinkage=shrinkage[1] if wide_enough else None,
)

# %% [markdown]
# ## No energy function
#
# How far are these networks from the symmetric ones of classical theory? The *asymmetry index*
# compares the symmetric and antisymmetric parts of the weights. The *non-normality index* of
# [Henrici (1962)](../book/bibliography.md) is the share of the Jacobian's norm that its eigenvalues
# do not account for:
#
# $$
# \frac{\|W - W^\top\|}{\|W + W^\top\| + \|W - W^\top\|}, \qquad
# \frac{\sqrt{\|J\|^2 - \sum_i |\lambda_i|^2}}{\|J\|}. \tag{2.14}
# $$
#
# The norms are Frobenius norms. Both indices are zero for a symmetric matrix, and a matrix of
# independent random entries has asymmetry 1/2.

# %% tags=["hide-input"]
fig, axes = family_grid(["asymmetry", "henrici"], ["asymmetry", "non-normality"])
show(
    fig,
    "non-normality",
    caption="The two indices of Eq. (2.14) against load (the paper's Fig. 1j–l), for the same "
    f"networks with $N = {n_neurons}$ and {coupling_name} weights. Non-normality is measured at one "
    "pattern in each of four networks.",
    alt="Eight panels of asymmetry and non-normality against load, as each parameter varies.",
)

trends = {}
for key in ("asymmetry", "henrici"):
    by_load = [stats.spearmanr(loads, curve(key, **change)[0]).statistic for change in changes]
    by_cv = np.transpose([curve(key, cv=value)[0] for value in families["cv"]])
    trends[f"{key}_trend"] = np.median(by_load)
    trends[f"{key}_cv_trend"] = np.median([stats.spearmanr(families["cv"], x)[0] for x in by_cv])
record(**trends)
say(
    "The paper reports that both indices grow with the load and with the CV. Over our curves, the "
    f"median rank correlation with load is {trends['asymmetry_trend']:.2f} for asymmetry and "
    f"{trends['henrici_trend']:.2f} for non-normality. With CV it is "
    f"{trends['asymmetry_cv_trend']:.2f} and {trends['henrici_cv_trend']:.2f}."
)

# %% [markdown]
# ## Stored is not the same as stable
#
# The replica calculation knows nothing of the dynamics. Its capacity is the same for every setting,
# but the load at which stability is lost need not be.

# %% tags=["hide-input"]
fig, axes = panels(2, 2, height=5.8, sharex=True, sharey=True)
for ax, name in zip(axes.flat, families, strict=True):
    inset = ax.inset_axes([0.7, 0.22, 0.28, 0.22])
    for change, style in members(name):
        band(ax, loads, *curve("stable", **change), **style)
        inset.plot(*stored_curve(**change), color=style["color"], linewidth=1.2)
    inset.axvline(replica.critical_capacity(), color=COLORS["simulation"], linestyle=":")
    inset.set(xticks=[0, 1], yticks=[0, 1])
    inset.text(0.1, 0.35, "stored", fontsize=9)
    ax.legend(title=symbols[name], loc="upper right")
    ax.set(xlim=(0, 1), xlabel=r"load $\alpha$", ylabel="fraction stable")
    ax.label_outer()
letter(axes)
show(
    fig,
    "stable-fraction",
    caption="The fraction of patterns that are stable (the paper's Fig. 1m–o), out of "
    f"{n_tested} at each load; $N = {n_neurons}$, {coupling_name} weights. Insets: the fraction "
    "that are stored, with $\\alpha_C$ dotted. Curves that coincide hide one another, as in the insets or along zero.",
    alt="The stable fraction falls at a load that differs between settings. In the insets the "
    "stored fraction drops at load 1 for all of them.",
)
all_loads, stored = np.concatenate([stored_curve(**change) for change in changes], axis=1)
record(
    stored_below_capacity=stored[all_loads < 1].min(),
    stored_above_capacity=stored[all_loads > 1].max(),
)

# %% [markdown]
# ## Explore
#
# Silent neurons impose inequalities, which are easier to meet than equalities. Lower the active
# fraction and watch the divergence move. Then change the CV, which reshapes the curves but cannot
# move it.


# %% tags=["hide-input"]
def draw_moments(active_fraction, cv):
    hard = au.Activation(exponent, 0, threshold)
    limit = replica.critical_capacity(active_fraction)
    alphas = limit * np.linspace(0.002, 0.999, 80)
    theory = [astuple(replica.weight_moments(hard, a, cv, active_fraction)) for a in alphas]
    fig, axes = panels(1, 2)
    for ax, values in zip(axes, np.transpose(theory), strict=True):
        ax.plot(alphas, values, color=COLORS["bulk"])
        ax.axvline(limit, color=COLORS["grey"], linewidth=1)
        ax.set(xlim=(0, 4), xlabel=r"load $\alpha$")
    axes[0].set(ylim=(-40, 2), ylabel="row sum $m$", title=r"theory, $\sigma = 0$")
    axes[1].set(ylim=(0, 8), ylabel=r"row norm $\sqrt{q}$", title=rf"$\alpha_C = {limit:.2f}$")
    return fig


explore(
    draw_moments,
    alt="The predicted sum and norm of the weights against load, up to the capacity.",
    active_fraction=Slider("active fraction f", [0.1, 0.15, 0.25, 0.5, 0.75, 1.0], start=0.5),
    cv=Slider("CV", [0.25, 1.0, 4.0], start=1.0),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the norm without replicas
#
# Suppose that the rates and the targets are independent standard normal variables. One row of
# Eq. (1.7) then has squared norm $\mathbf y^\top (R^\top R)^{-1} \mathbf y$. Use the mean of an
# inverse Wishart matrix, $\langle (R^\top R)^{-1} \rangle = I / (N - P - 1)$, to recover
# Eq. (2.12). Check it by sampling.

# %% [markdown] tags=["solution"]
# Averaging over $\mathbf y$ leaves the trace of $(R^\top R)^{-1}$, whose mean is
# $P / (N - P - 1)$. For large $N$ this is $\alpha / (1 - \alpha)$, as Eq. (2.12) says for
# $x_2 = y_2 = 1$.

# %% tags=["solution"]
rng = np.random.default_rng(seed)
gaussian_rows = [
    np.linalg.lstsq(rng.standard_normal((40, 100)), rng.standard_normal(40))[0] for _ in range(400)
]
mean, error = mean_and_error([w @ w for w in gaussian_rows])
say(
    f"With $N = 100$ and $P = 40$, sampling gives ${mean:.3f} \\pm {error:.3f}$. The exact mean is "
    f"{40 / 59:.3f}, and the replica result is {0.4 / 0.6:.3f}."
)

# %% [markdown]
# ### Exercise 2: a balanced neuron
#
# At which threshold do excitation and inhibition cancel, so that a neuron's weights sum to zero?
# Predict it, then build such a network. What sign has the sum at lower thresholds?

# %% [markdown] tags=["solution"]
# By Eq. (2.12), $m = 0$ at $\theta = -y_1$. At lower thresholds the sum is negative: a neuron left
# alone would fire too much, and the network holds it back.

# %% tags=["solution"]
R = au.lognormal_patterns(n_neurons, n_neurons // 4, cv, rng=rng)
sums = [
    au.store(R, au.Activation(exponent, smoothness, theta), self_coupling).weights.sum() / n_neurons
    for theta in (-y1, -y1 - 1)
]
say(
    f"The prediction is $\\theta = {-y1:.2f}$. There the mean row sum is {sums[0]:z.2f}, and one "
    f"unit lower it is {sums[1]:.2f}."
)

# %% [markdown]
# ## What to take away
#
# - The capacity for fixed points depends only on the active fraction. For dense patterns it is 1.
# - In a large network the sum of a neuron's weights is set by the threshold, and without
#   self-coupling their norm grows as $\sqrt{\alpha / (1 - \alpha)}$. Heavy-tailed rates make
#   "large" a demanding word.
# - Stability has its own critical load, which does depend on the parameters. To predict it we need
#   the Jacobian's eigenvalues, and [chapter 3](03_circular_law.ipynb) starts on those.
