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
# # A cavity theory of stability
#
# Can we predict how many memories are stable, without building the network? The paper's theory, in
# [chapter 4](04_outliers.ipynb), finds the three kinds of eigenvalue that matter. But it treats the
# entries of the Jacobian as independent. As the paper points out, they are not: one neuron's gain
# scales a whole row.
#
# Here we keep each neuron's own gain. The theory still comes down to a few averages over one
# neuron's rate. With the default parameters, these cut the error in the critical load $\alpha_S$
# severalfold, and a rougher correction for finite networks removes most of the rest.
#
# **This chapter is the book's own extension of the paper. Its arguments are a physicist's: we check
# them against simulation, and we do not prove them.**
#
# You will learn
#
# - how removing one neuron, the *cavity* method, gives the shape of the bulk;
# - why the outliers move with the load, and why the bulk does not move with the threshold;
# - how a single very active neuron can make a finite network unstable.

# %% tags=["parameters"]
cv = 2.0  # coefficient of variation of the rates in the examples
exponent = 1.0  # n, the power of the activation function in the examples
smoothness = 1.0  # sigma, the width of its bend
threshold = -2.0  # theta, the position of its bend
load = 0.25  # patterns per neuron in the example spectra
n_neurons_small = 128  # the smaller network size, also that of the phase diagrams
n_neurons_large = 1024  # the larger network size, also that of the example spectra
n_networks = 60  # small networks behind each simulated stable fraction
n_sets = 80  # random parameter sets on which the theories are tested
tolerance = 0.005  # standard error at which the simulation of a critical load stops
phase_cv = 4.0  # coefficient of variation in the phase diagrams
grid_size = 17  # points along each axis of the phase diagrams
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
from scipy import optimize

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
from attractor_utils.theory import cavity, stability

activation = au.Activation(exponent, smoothness, threshold)
sizes = {"small": n_neurons_small, "large": n_neurons_large}
PAPER_LINES = {name: rf"paper's $\lambda_\mathrm{{{name}}}$" for name in ("bulk", "ave", "mem")}


def build(activation, n_neurons, load, cv, self_coupling=True, rng=seed):
    patterns = au.lognormal_patterns(n_neurons, max(round(load * n_neurons), 3), cv, rng=rng)
    return au.store(patterns, activation, self_coupling)


def spectra(network, count=3):
    return np.concatenate([network.eigenvalues(index) for index in range(count)])


def draw_spectrum(ax, eigenvalues, activation, load, n_neurons, self_coupling=True, zoom=True):
    """Eigenvalues, with the cavity theory's outline and outliers over them."""
    edge = cavity.outline(activation, load, cv, self_coupling, n_neurons)
    outliers = cavity.outliers(activation, load, cv, self_coupling, n_neurons)
    ax.axvline(0, color=COLORS["grey"], linewidth=0.8)
    ax.plot(eigenvalues.real, eigenvalues.imag, ".", color=COLORS["simulation"], markersize=2)
    ax.plot(edge.real, edge.imag, ":", color=COLORS["cavity"], linewidth=2, label="cavity: edge")
    ring = {"color": COLORS["cavity"], "markerfacecolor": "none", "markersize": 9}
    ax.plot(outliers.real, outliers.imag, "o", label="cavity: outlier", **ring)
    ax.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    if zoom:
        ax.set_xlim(edge.real.min() - 0.08, max(eigenvalues.real.max(), edge[0].real, 0) + 0.06)
    return edge


def simulate(exponent, smoothness, threshold, cv, n_neurons, tolerance, self_coupling=True, *, rng):
    activation = au.Activation(exponent, smoothness, threshold)
    return experiments.critical_load(
        activation, cv, n_neurons, self_coupling, tolerance=tolerance, n_networks=200, rng=rng
    )


def simulated_loads(points, tolerance=tolerance, **shared):
    """The simulated critical load at each point, and its standard error."""
    points = [{**point, **shared, "tolerance": tolerance} for point in points]
    results = experiments.sweep(simulate, points, seed)
    return np.array([(result.load, result.error) for result in results]).T


def activation_at(point):
    return au.Activation(point["exponent"], point["smoothness"], point["threshold"])


def cavity_loads(points, **options):
    return np.array(
        [cavity.critical_load(activation_at(p), p["cv"], **options).load for p in points]
    )


def paper_loads(points):
    return np.array([stability.critical_load(activation_at(p), p["cv"]) for p in points])


# %% [markdown]
# ## The bulk is a teardrop
#
# We store one set of patterns at two thresholds, and draw both theories over the eigenvalues of the
# Jacobians.

# %% tags=["hide-input"]
fig, axes = panels(2, 2, height=5.2, width_ratios=[2, 3], sharey=True)
edges, paper_edges = [], []
for (whole, close), theta in zip(axes, (threshold, threshold - 4), strict=True):
    shifted = replace(activation, threshold=theta)
    eigenvalues = spectra(build(shifted, n_neurons_large, load, cv))
    paper = stability.predict(shifted, load, cv)
    for ax in (whole, close):
        edge = draw_spectrum(ax, eigenvalues, shifted, load, n_neurons_large, zoom=ax is close)
        for name, label in PAPER_LINES.items():
            ax.axvline(getattr(paper, name), color=COLORS[name], linestyle=":", label=label)
    whole.set_title(rf"$\theta = {theta:g}$: all eigenvalues")
    close.set(title=rf"$\theta = {theta:g}$: the bulk", ylabel="")
    edges.append(edge[0].real)
    paper_edges.append(paper.bulk)
for close in axes[:, 1]:
    close.set_xlim(edge.real.min() - 0.08, max(*edges, *paper_edges, 0) + 0.06)
fig.legend(*close.get_legend_handles_labels(), loc="outside lower center", ncols=3)
letter(axes)
show(
    fig,
    "teardrop",
    caption="Eigenvalues at three patterns (dots) of one self-coupled network with "
    f"$N = {n_neurons_large}$, load {load:g}, CV = {cv:g}, $n = {exponent:g}$ and "
    rf"$\sigma = {smoothness:g}$; compare the paper's Fig. 2a. From the top row to the bottom one, "
    f"the right edge of the cavity theory's bulk stays at {edges[0]:.3f}, while the paper's "
    rf"$\lambda_\mathrm{{bulk}}$ goes from {paper_edges[0]:.3f} to {paper_edges[1]:.3f}. "
    rf"In the bottom row $\tau_\mathrm{{mem}} = {paper.tau_mem:.2f}$; the paper claims its "
    r"$\lambda_\mathrm{mem}$ only above 0.95. The imaginary axis is stretched.",
    alt="Clouds of eigenvalues inside a teardrop-shaped outline, the same at two thresholds, with "
    "rings on the outliers and three vertical lines for the paper's predictions.",
)

# %% [markdown]
# ## One term per neuron
#
# With the self-coupled weights $W = V R^+$ of Eq. (1.7), the Jacobian of Eq. (1.9) is
# $J = -I + D V R^+$, where $D$ holds the gains $d_i$ at the pattern that we test. Write
# $z = \lambda + 1$. The pattern is stable if every eigenvalue has $\operatorname{Re} z < 1$.
#
# Apart from zeros, $D V R^+$ has the eigenvalues of the $P \times P$ matrix
# $(R^\top R)^{-1} R^\top D V$. They are the values of $z$ that make this matrix singular:
#
# $$
# M(z) = R^\top (D V - z R) = \sum_{i=1}^N \mathbf{r}_i \, (d_i \mathbf{v}_i - z \mathbf{r}_i)^\top . \tag{7.1}
# $$
#
# Here $\mathbf{r}_i$ and $\mathbf{v}_i$ list neuron $i$'s rates and voltages in all $P$ patterns.
# The inverse has gone, and what remains is a sum of $N$ *independent* terms, one per neuron.
#
# Two of the $P$ directions are special. One is the tested pattern, whose rates set the gains. The
# other is the mean of the patterns. Two directions cannot move the bulk, so we put them aside, and
# work with deviations $\delta r$ and $\delta v$ from the mean. The threshold only shifts the mean of
# $v$, so we have our first result: **the bulk does not depend on $\theta$.**
#
# Next we split $\delta v$ into a part $a \, \delta r$ along the rate and an uncorrelated remainder.
# With $\langle \cdot \rangle$ for an average over one neuron's rate, define
#
# $$
# a = \frac{\langle \delta r \, \delta v \rangle}{\langle \delta r^2 \rangle}, \qquad
# b^2 = \frac{\langle \delta v^2 \rangle}{\langle \delta r^2 \rangle} - a^2, \qquad
# u = a d - z . \tag{7.2}
# $$
#
# Divide $M$ by $N \langle \delta r^2 \rangle$, which moves no root, and rescale the two parts:
#
# $$
# \mathbf{x}_i = \frac{\delta\mathbf{r}_i}{\sqrt{N \langle \delta r^2 \rangle}}, \qquad
# \mathbf{y}_i = \frac{\delta\mathbf{v}_i - a \, \delta\mathbf{r}_i}{b \sqrt{N \langle \delta r^2 \rangle}} .
# $$
#
# Their entries are uncorrelated, with variance $1/N$. Now
# $M = \sum_i \mathbf{x}_i \mathbf{q}_i^\top$, with
# $\mathbf{q}_i = u_i \mathbf{x}_i + b \, d_i \mathbf{y}_i$.
#
# ## Remove one neuron
#
# Let $M_i$ be the sum without neuron $i$: the network with a cavity. The Sherman–Morrison formula
# puts the neuron back:
#
# $$
# \mathbf{q}_i^\top M^{-1} = \frac{\mathbf{q}_i^\top M_i^{-1}}{1 + \mathbf{q}_i^\top M_i^{-1} \mathbf{x}_i} . \tag{7.3}
# $$
#
# The point of the cavity is that $M_i$ is independent of $\mathbf{x}_i$ and $\mathbf{y}_i$. So the
# double sum in the denominator is close to its mean, $u_i G$, where
# $G = \operatorname{tr} M^{-1} / N$. (One neuron hardly changes the trace.) Each neuron's
# contribution is therefore scaled by $w = 1 / (1 + u G)$.
#
# Now multiply Eq. (7.3) by $\mathbf{x}_i$ and add up over neurons. The left side is
# $\operatorname{tr}(M^{-1} M) = P$. Dividing by $N$ leaves one equation for one number, $G(z)$:
#
# $$
# \left\langle \frac{u G}{1 + u G} \right\rangle = \alpha . \tag{7.4}
# $$
#
# It has many roots. Ours is the one that starts from $G = 0$ at zero load.
#
# ## Where the argument fails is the edge
#
# We assumed that the entries of $M^{-1}$ stay small. Close to an eigenvalue they do not. A
# fluctuation of $M^{-1}$ passes through every neuron and comes back with its variance multiplied by
#
# $$
# \eta = \frac{|G|^2}{\alpha} \left\langle \left( |u|^2 + b^2 d^2 \right) |w|^2 \right\rangle . \tag{7.5}
# $$
#
# The echoes add up to $1 / (1 - \eta)$. So $z$ is outside the bulk while $\eta < 1$, and **the edge
# of the bulk is the curve $\eta = 1$.** If all gains are equal, this is the disc of Eq. (3.2). When
# they differ, the neurons with low gain pull a tail out to the left.
#
# <details>
# <summary>Where the factor comes from</summary>
#
# Insert Eq. (7.3) into $I = M M^{-1}$:
#
# $$
# I = \sum_i w_i \, \mathbf{x}_i \mathbf{q}_i^\top M_i^{-1} .
# $$
#
# The mean of $\mathbf{x}_i \mathbf{q}_i^\top$ is $u_i I / N$, so the means of the terms add up to
# $\langle u w \rangle M^{-1}$. By Eq. (7.4), $\langle u w \rangle = \alpha / G$. Call the rest of
# the sum $E$. Then $M^{-1} = (G / \alpha)(I - E)$.
#
# We measure the size of $M^{-1}$ by $Q = \|M^{-1}\|_F^2 / N$. The terms of $E$ have mean zero and
# are nearly uncorrelated, so their squared norms add. Each is a product of $|w_i|^2$, of
# $\|\mathbf{x}_i\|^2 \approx \alpha$, and of
# $\|\mathbf{q}_i^\top M_i^{-1}\|^2 \approx (|u_i|^2 + b^2 d_i^2) \, Q$. Hence
#
# $$
# Q = \frac{|G|^2}{\alpha^2} \left[ \alpha + \alpha \left\langle (|u|^2 + b^2 d^2) |w|^2 \right\rangle Q \right]
# = \frac{|G|^2}{\alpha} + \eta \, Q .
# $$
#
# This has a finite, positive solution only if $\eta < 1$.
#
# </details>
#
# The bulk becomes unstable when its edge reaches $z = 1$. There Eq. (7.4) gives the load for each
# $G$, and Eq. (7.5) picks the $G$. For the default activation it takes a few lines.

# %%
scores = np.linspace(-8, 8, 401)  # the standard normal variable behind a log-normal rate
chance = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
log_variance = np.log(1 + 2.0**2)  # CV = 2
r = np.exp(np.sqrt(log_variance) * scores - log_variance / 2)
v, d = au.Activation().inverse(r), au.Activation().gain(r)

(rr, rv), (_, vv) = np.cov(r, v, aweights=chance, ddof=0)
a = rv / rr
b_squared = vv / rr - a**2
u = a * d - 1


def alpha(G):
    return chance @ (u * G / (1 + u * G))


def loop_gain(G):
    return chance @ ((u**2 + b_squared * d**2) * (G / (1 + u * G)) ** 2) / alpha(G)


pole = -1 / u.max()
by_hand = alpha(optimize.brentq(lambda G: alpha(G) * (loop_gain(G) - 1), 0.99 * pole, 1e-6 * pole))

by_helper = cavity.critical_load(au.Activation(), cv=2.0)
assert abs(by_hand - by_helper.load) < 1e-3
say(
    f"By hand the critical load is {by_hand:.3f}. The helper gives {by_helper.load:.3f}, and "
    f"reports the mechanism `{by_helper.mechanism}`."
)

# %% [markdown]
# ## The outliers
#
# We now bring back the two special directions. In them, neuron $i$ has the rates
# $(\langle r \rangle, r_i)$, and $d_i v - z r$ takes the values
#
# $$
# A_i = d_i \langle v \rangle - z \langle r \rangle, \qquad B_i = d_i v_i - z r_i .
# $$
#
# Eliminating the other $P - 2$ directions from $M$ does what it did in Eq. (7.3): it scales each
# neuron's term by $w_i$. That leaves a $2 \times 2$ matrix, and an outlier is a point outside the
# bulk where its determinant vanishes:
#
# $$
# \langle w A \rangle \langle w r B \rangle - \langle w B \rangle \langle w r A \rangle = 0 . \tag{7.6}
# $$
#
# At zero load $w = 1$, and this is a quadratic equation in $z$. If we replace the factor $r$ by
# $\delta r$, which changes nothing, and then drop the second product, its roots are the paper's
# $\lambda_\mathrm{ave}$ and $\lambda_\mathrm{mem}$. The full equation couples the two, and through
# $w$ it lets them move with the load. They can enter the bulk or, rarely, form a complex pair.
#
# <details>
# <summary>Without self-coupling</summary>
#
# The zero-diagonal weights of Eq. (1.8) have one multiplier $\gamma_i$ per neuron. The diagonal of
# $R R^+$ is close to $\alpha$ and that of $V R^+$ to $a \alpha$, so for large $N$ every multiplier
# tends to $\gamma = a \alpha / (1 - \alpha)$.
#
# Let $\boldsymbol\psi$ be an eigenvector of $D W$, and $\mathbf{c} = R^+ \boldsymbol\psi$. Then
# $(z + \gamma D) \boldsymbol\psi = D (V + \gamma R) \mathbf{c}$. Solve this for $\boldsymbol\psi$,
# and insert it into $R^\top (\boldsymbol\psi - R \mathbf{c}) = 0$. The result is Eq. (7.1), with
# each neuron's term multiplied by
#
# $$
# k = \frac{1}{1 + \gamma d / z} .
# $$
#
# So Eq. (7.4) holds with $k u$ in place of $u$, and Eq. (7.5) and Eq. (7.6) hold with
# $w = k / (1 + k u G)$. The $N - P$ eigenvalues that were at $\lambda = -1$ spread out to about
# $-1 - \gamma d$, where they do no harm. At high CV the multipliers still scatter widely among a
# thousand neurons, so in a finite network this strip is longer.
#
# </details>

# %% tags=["hide-input"]
steeper = replace(activation, exponent=exponent + 0.1)
example_cv = cv / 2


def top_two(activation, n_neurons, load, cv, rng):
    """Real parts of the two rightmost eigenvalues, at several patterns of one network."""
    patterns = au.lognormal_patterns(n_neurons, max(round(load * n_neurons), 6), cv, rng=rng)
    network = au.store(patterns, activation, self_coupling=True)
    return [network.eigenvalues(index)[:2].real for index in range(6)]


loads = np.linspace(0.02, 0.4, 8)
points = experiments.grid(
    activation=[steeper], n_neurons=[n_neurons_large], load=loads.tolist(), cv=[example_cv]
)
quartiles = np.percentile(experiments.sweep(top_two, points, seed), [25, 50, 75], axis=1)

fig, (left, right) = panels(1, 2, height=3.7)
for rank, label in enumerate(["simulation", None]):
    low, middle, high = quartiles[..., rank]
    left.plot(loads, middle, color=COLORS["simulation"], label=label)
    left.fill_between(loads, low, high, color=COLORS["simulation"], alpha=0.2, linewidth=0)
setting = {"cv": example_cv, "n_neurons": n_neurons_large}
right_ends = np.array([cavity.outline(steeper, x, **setting)[0].real for x in loads])
left.plot(loads, right_ends, ":", color=COLORS["cavity"], linewidth=2, label="cavity: edge")
found = [(x, z.real) for x in loads for z in cavity.outliers(steeper, x, **setting)]
ring = {"color": COLORS["cavity"], "markerfacecolor": "none", "markersize": 9}
left.plot(*np.reshape(found, (-1, 2)).T, "o", label="cavity: outlier", **ring)
for name in ("bulk", "mem"):
    values = [getattr(stability.predict(steeper, x, example_cv), name) for x in loads]
    left.plot(loads, values, ":", color=COLORS[name], label=PAPER_LINES[name])
left.axhline(0, color=COLORS["grey"], linewidth=0.8)
left.set(xlabel=r"load $\alpha$", ylabel=r"Re $\lambda$", title="two rightmost eigenvalues")
left.set_ylim(min(quartiles.min(), *values) - 0.03, max(quartiles.max(), *values, 0) + 0.05)

eigenvalues = spectra(build(activation, n_neurons_large, load, cv, self_coupling=False), count=1)
draw_spectrum(right, eigenvalues, activation, load, n_neurons_large, False, zoom=False)
right.set_title("zero-diagonal weights")
fig.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
letter([left, right])
show(
    fig,
    "moving-outliers",
    caption="**(a)** The two rightmost eigenvalues against the load, for self-coupled weights with "
    f"$n = {steeper.exponent:g}$ and CV = {example_cv:g}: the median and quartiles over six patterns "
    r"of one network at each load. The paper's $\lambda_\mathrm{mem}$ does not depend on the load; "
    "the root of Eq. (7.6) does. (The paper trusts its formula for "
    rf"$\tau_\mathrm{{mem}} > 0.95$; here it is {stability.predict(steeper, 0, example_cv).tau_mem:.2f}.) "
    "**(b)** The spectrum at one pattern, with the parameters of the first "
    "figure but no self-coupling. The strip to the left of $-1$ holds the $N - P$ eigenvalues that "
    f"the outline leaves out; the theory does not describe it, or what it does to an outlier inside it. Both panels have $N = {n_neurons_large}$.",
    alt="Left: two simulated eigenvalues rise with the load, along the cavity theory's edge and "
    "outlier. Right: a teardrop of eigenvalues, with a thin strip of others to its left.",
)

# %% [markdown]
# ## Finite networks: the most active neuron
#
# The derivation took $N$ to be infinite, and replaced every sum over neurons by its mean. (The
# curves above allow for a finite $N$ mainly by cutting the averages off at the typical largest of
# $N$ rates.) Log-normal rates punish that. The sums involve squared rates, and one neuron can hold
# a large part of a pattern's squared length, even among thousands.

# %% tags=["remove-input"]
squares = au.lognormal_patterns(n_neurons_large, 1000, cv, rng=seed) ** 2
top_share = squares.max(axis=0) / squares.sum(axis=0)
say(
    f"With CV = {cv:g} and $N = {n_neurons_large}$, the most active neuron holds "
    f"{np.median(top_share):.0%} of it in a typical pattern, and over "
    f"{np.quantile(top_share, 0.99):.0%} in one pattern out of a hundred."
)

# %% [markdown]
# To see what such a neuron does, remove a *pattern* instead of a neuron. Eliminating all the others
# from $M$ leaves one number for pattern $\mu$, its pivot:
#
# $$
# S_\mu(z) = \sum_i w_i \, \delta r_i^\mu \left( d_i \, \delta v_i^\mu - z \, \delta r_i^\mu \right) . \tag{7.7}
# $$
#
# Far to the right $S_\mu$ is negative, and there is an eigenvalue where it changes sign. If one
# neuron dominates the sum, that happens at $z \approx d_i \, \delta v_i^\mu / \delta r_i^\mu$. An
# eigenvalue **detaches** from the bulk.
#
# The gain $d_i$ belongs to the pattern under test, but the ratio $\delta v / \delta r$ belongs to
# pattern $\mu$. For $n < 1$ a very high rate needs a disproportionately high voltage. If the same
# neuron sits on the steep part of its activation function in the tested pattern, the product can
# exceed 1. One such coincidence among the $P - 1$ other patterns makes a memory unstable, and a
# larger network has more chances of one.
#
# So at finite $N$ we ask for the *chance* that a pattern is stable. In every sum we keep the most
# active neuron as it is, and describe the rest by their mean and variance. The critical load is
# where the chance falls to one half. `cavity.critical_load` does this when it is given `n_neurons`.
#
# <details>
# <summary>The chance of stability, step by step</summary>
#
# 1. **The largest rate** of a pattern has the distribution function $F^N$, where $F$ is that of one
#    rate. Given it, the other $N - 1$ rates are independent draws from below it.
# 2. **The mean field.** A pattern adds a term proportional to $1 / S_\mu$ to the trace, so patterns
#    with a small variance count for more. We average $a$, $\langle r \rangle$ and
#    $\langle v \rangle$ over patterns with that weight, and solve Eq. (7.4) at the load
#    $(P - 1) / N$.
# 3. **Another pattern's pivot** depends on its largest rate, on that neuron's gain, and on the sum
#    over the rest. The terms of that sum mostly share one sign, so we take it to be log-normal.
# 4. **The bulk.** Pattern $\mu$ adds $\eta_\mu = s_\mu^2 / S_\mu^2$ to the factor of Eq. (7.5), where
#    $s_\mu^2$ is the variance of its coupling to one other pattern. We condition on the worst of the
#    $P - 2$ patterns, and let $\eta$ be the sum over the others. With $\Phi$ for the normal
#    distribution function, the chance that these stay stable is taken to be
#    $\Phi\big(1 + (\eta^{-1/2} - 1) / \epsilon\big)$, where $\epsilon^2 = \sum_\mu \eta_\mu^2 / \eta^2$.
#    This is an interpolation. It is exact for a $1 \times 1$ Gaussian matrix, and for large $P$ it
#    is a step at $\eta = 1$ with the width $P^{-1/2}$ of a random matrix's edge.
# 5. **The worst pattern** does not detach if its pivot stays negative, under noise of variance
#    $s_\mu^2 \, \eta / (1 - \eta)$ echoed by the bulk. We keep $1 - \eta$ above $\epsilon$.
# 6. **The outliers** are stable if Eq. (7.6) has the same sign at $z = 1$ as far to the right, and
#    $\langle w A \rangle < 0$. We condition on the tested pattern's own largest rate, and take the
#    rest to be Gaussian. The mean of $P - 1$ patterns is not quite uniform, which adds
#    $1 / (N \langle r \rangle \sum_\mu S_\mu^{-1})$ to $\langle w A \rangle$. That term keeps the first
#    few patterns stable where an infinite network has none.
# 7. We multiply the chance from steps 4 and 5 by that from step 6.
#
# Without self-coupling, the most active neuron also has its own, larger, $\gamma_i$.
#
# No step has a constant to adjust. Where a step allowed more than one reasonable approximation, we
# chose by comparing with simulation, on other parameter sets than the random ones below.
#
# </details>
#
# The next cell takes about 20 seconds.

# %% tags=["hide-input"]
exponents = [0.9, 1.0, 1.1]
family = [replace(activation, exponent=n) for n in exponents]


def stable_share(activation, n_neurons, n_patterns, cv, n_networks, rng):
    shares = []
    for _ in range(n_networks):
        patterns = au.lognormal_patterns(n_neurons, n_patterns, cv, rng=rng)
        shares.append(au.store(patterns, activation, self_coupling=True).is_stable(range(4)).mean())
    return np.mean(shares), np.std(shares) / np.sqrt(n_networks)


counts = np.unique(np.linspace(4, 0.45 * n_neurons_small, 14).astype(int))
points = experiments.grid(
    activation=family,
    n_neurons=[n_neurons_small],
    n_patterns=counts.tolist(),
    cv=[cv],
    n_networks=[n_networks],
)
shares = np.reshape(experiments.sweep(stable_share, points, seed), (3, -1, 2))
ladder = np.unique(np.geomspace(n_neurons_small / 2, n_neurons_large, 5).round().astype(int))
points = experiments.grid(exponent=exponents, n_neurons=ladder.tolist())
by_size = simulated_loads(points, smoothness=smoothness, threshold=threshold, cv=cv)
by_size = by_size.reshape(2, 3, -1)

fig, (top, left, right) = panels(1, 3, height=5.4)
layout = fig.add_gridspec(2, 2, height_ratios=[2, 3])
for ax, place in zip((top, left, right), (layout[0, :], layout[1, 0], layout[1, 1]), strict=True):
    ax.set_subplotspec(place)
low_load = load / 5
eigenvalues = spectra(build(family[0], n_neurons_large, low_load, cv))
draw_spectrum(top, eigenvalues, family[0], low_load, n_neurons_large)
top.set_title(f"$n = {exponents[0]:g}$, load {low_load:g}")

fine_loads = np.linspace(4, counts[-1], 50) / n_neurons_small
fine_sizes = np.geomspace(ladder[0], 30 * ladder[-1], 25).astype(int).tolist()
for index, (member, color) in enumerate(zip(family, shades(3), strict=True)):
    name = f"$n = {member.exponent:g}$"
    band(left, counts / n_neurons_small, *shares[index].T, color=color, label=name)
    chances = [cavity.stable_fraction(member, x, cv, True, n_neurons_small) for x in fine_loads]
    left.plot(fine_loads, chances, ":", color=color)
    band(right, ladder, *by_size[:, index], color=color)
    predicted = [cavity.critical_load(member, cv, n_neurons=size).load for size in fine_sizes]
    right.plot(fine_sizes, predicted, ":", color=color)
    limit = cavity.critical_load(member, cv).load
    right.plot(2 * fine_sizes[-1], limit, "<", color=color, clip_on=False)
left.set(xlabel=r"load $\alpha$", ylabel="fraction stable")
left.legend()
right.set(xscale="log", xlabel="neurons $N$", ylabel=r"critical load $\alpha_S$")
letter([top, left, right])
show(
    fig,
    "finite-size",
    caption=f"Finite self-coupled networks at CV = {cv:g}. **(a)** Eigenvalues at three patterns of "
    f"one sublinear network with $N = {n_neurons_large}$. Those well beyond the outline "
    f"have detached. **(b)** The fraction of stable patterns at $N = {n_neurons_small}$, from four "
    f"patterns in each of {n_networks} networks (solid, with one standard error) and from the "
    "theory (dotted). **(c)** The critical load against the network's size, drawn in the same way. "
    "Triangles mark the theory for infinite $N$, which a sublinear network approaches only far "
    "beyond this axis (see exercise 2).",
    alt="A small cloud of eigenvalues with stragglers along the real axis; stable fractions that "
    "fall with the load; and critical loads that rise with size for exponent 1 and fall otherwise.",
)

# %% [markdown]
# ## How accurate is it?
#
# We draw parameter sets at random, and simulate the critical load of each at two sizes. The CV, $n$
# and $\theta$ are uniform over the ranges in the code, and $\sigma$ is uniform in its logarithm. As
# in the paper, the simulation starts at four patterns, and anything lower counts as zero. These
# ranges stop short of the smallest $\sigma$, where the cavity theory is at its worst. This takes
# about a minute.

# %%
rng = np.random.default_rng(seed)
sets = [
    {
        "cv": rng.uniform(0.5, 4),
        "exponent": rng.uniform(0.8, 1.3),
        "smoothness": 0.25 * (6 / 0.25) ** rng.random(),
        "threshold": rng.uniform(-8, 0.5),
    }
    for _ in range(n_sets)
]
simulated = {name: simulated_loads(sets, n_neurons=size)[0] for name, size in sizes.items()}
by_cavity = {name: cavity_loads(sets, n_neurons=size) for name, size in sizes.items()}
by_paper = paper_loads(sets)

# %% tags=["hide-input"]
fig, axes = panels(1, 2, height=4.0, sharex=True, sharey=True)
highest = 1.05 * max(by_paper.max(), *(values.max() for values in simulated.values()), 0.1)
for ax, (name, size) in zip(axes, sizes.items(), strict=True):
    ax.plot([0, highest], [0, highest], color=COLORS["grey"], linewidth=0.8)
    ax.plot(simulated[name], by_paper, "x", color=COLORS["paper"], label="the paper's theory")
    ax.plot(
        simulated[name], by_cavity[name], "o", ms=4, color=COLORS["cavity"], label="cavity theory"
    )
    ax.set(title=f"$N = {size}$", xlabel=r"simulated $\alpha_S$")
axes[0].set_ylabel(r"predicted $\alpha_S$")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
letter(axes)
show(
    fig,
    "accuracy",
    caption=f"Predicted against simulated critical load, for {n_sets} random parameter sets with "
    f"self-coupled weights, at $N = {n_neurons_small}$ **(a)** and $N = {n_neurons_large}$ **(b)**. "
    "A perfect theory would lie on the diagonal. Each simulation runs until its standard error is "
    f"{tolerance:g}, or for 200 networks.",
    alt="Two scatter plots of predicted against simulated critical load. The cavity theory's dots "
    "follow the diagonal, and the paper's crosses scatter widely.",
)

# %% tags=["remove-input"]
predictions = {
    "The paper's": dict.fromkeys(sizes, by_paper),
    "Cavity, infinite $N$": dict.fromkeys(sizes, cavity_loads(sets)),
    "Cavity, finite $N$": by_cavity,
}
errors = {
    theory: {name: np.abs(values[name] - simulated[name]) for name in sizes}
    for theory, values in predictions.items()
}
say("The table gives the mean absolute error of the critical load, and in brackets the largest.")
table(
    ["Theory", *(f"$N = {size}$" for size in sizes.values())],
    [
        [theory, *(f"{error.mean():.3f} ({error.max():.3f})" for error in row.values())]
        for theory, row in errors.items()
    ],
)
paper_errors, _, cavity_errors = errors.values()
sizeable = simulated["large"] > 0.05
if sizeable.any():
    say(
        "Many random sets have almost no stable load, which is easy to get right. At "
        f"$N = {n_neurons_large}$, {sizeable.sum()} of the {n_sets} have a simulated $\\alpha_S$ above "
        f"0.05. On those alone the mean error is {cavity_errors['large'][sizeable].mean():.3f} for "
        f"the cavity theory and {paper_errors['large'][sizeable].mean():.3f} for the paper's."
    )
no_diagonal = {"n_neurons": n_neurons_small, "self_coupling": False}
zero_diagonal_error = np.abs(
    simulated_loads(sets, 2 * tolerance, **no_diagonal)[0] - cavity_loads(sets, **no_diagonal)
).mean()
say(
    f"For zero-diagonal weights at $N = {n_neurons_small}$, the cavity theory's mean error on the "
    f"same sets is {zero_diagonal_error:.3f}. All of these errors include the simulations' own noise. "
    f"Zero-diagonal networks are slower to test, so we stop at a standard error of {2 * tolerance:g}."
)
enough = n_sets >= 40 and by_paper.std() > 0 and simulated["large"].std() > 0
record(
    n_sets=n_sets,
    zero_diagonal_error_small=zero_diagonal_error,
    paper_correlation_large=np.corrcoef(by_paper, simulated["large"])[0, 1] if enough else None,
    **{f"n_neurons_{name}": size for name, size in sizes.items()},
    **{f"cavity_error_{name}": cavity_errors[name].mean() for name in sizes},
    **{f"paper_error_{name}": paper_errors[name].mean() for name in sizes},
)

# %% [markdown]
# ## The phase diagram and the best smoothness
#
# The paper uses its theory to say where stability is possible at all, as in
# [chapter 5](05_phase_diagrams.ipynb). We can now compare the values of $\alpha_S$ too. The next
# cell takes about 15 seconds.

# %% tags=["hide-input"]
exponent_axis = np.linspace(0.7, 1.5, grid_size)
smoothness_axis = np.geomspace(1 / 16, 16, grid_size)
planes = {
    "smoothness": (smoothness_axis, r"smoothness $\sigma$", "log"),
    "threshold": (np.linspace(-6, 3, grid_size), r"threshold $\theta$", "linear"),
}
fixed = {"smoothness": smoothness, "threshold": threshold, "cv": phase_cv}
maps = []
for name, (values, _, _) in planes.items():
    varied = experiments.grid(**{name: values.tolist()}, exponent=exponent_axis.tolist())
    points = [{**fixed, **point} for point in varied]
    measured, _ = simulated_loads(points, 2 * tolerance, n_neurons=n_neurons_small)
    maps.append([measured, cavity_loads(points, n_neurons=n_neurons_small), paper_loads(points)])
maps = np.reshape(maps, (2, 3, grid_size, grid_size))
map_errors = np.abs(maps[:, 1:] - maps[:, :1]).mean(axis=(0, 2, 3))

fig, axes = panels(2, 3, height=4.8, sharex=True, sharey="row")
for row, row_maps, (values, label, scale) in zip(axes, maps, planes.values(), strict=True):
    steps = np.log2(values) if scale == "log" else values
    for ax, image in zip(row, row_maps, strict=True):
        mesh = ax.pcolormesh(exponent_axis, steps, image, cmap="magma_r", vmin=0, vmax=maps.max())
    row[0].set_ylabel(label)
axes[0, 0].set_yticks([-4, -2, 0, 2, 4], ["1/16", "1/4", "1", "4", "16"])
for column, title in zip(axes.T, ["simulation", "cavity theory", "paper's theory"], strict=True):
    column[0].set_title(title)
    column[1].set_xlabel("exponent $n$")
fig.colorbar(mesh, ax=axes, label=r"critical load $\alpha_S$")
letter(axes)
show(
    fig,
    "cavity-phase-diagram",
    caption=f"The critical load of self-coupled networks with $N = {n_neurons_small}$ and CV = "
    rf"{phase_cv:g}, at $\theta = {threshold:g}$ (top) and $\sigma = {smoothness:g}$ (bottom); "
    f"compare the paper's Fig. 3a. Each cell is simulated to a standard error of {2 * tolerance:g}. "
    f"The mean error over both planes is {map_errors[0]:.3f} for the cavity theory and "
    f"{map_errors[1]:.3f} for the paper's.",
    alt="Six heat maps of the critical load. Simulation and cavity theory show the same narrow "
    "ridge near exponent 1; the paper's theory shows a broader, higher plateau.",
)
record(phase_error_cavity=map_errors[0], phase_error_paper=map_errors[1])

# %% [markdown]
# The paper finds by simulation that a finite smoothness is best, and notes that its theory does not
# predict the value well. We vary $\sigma$ alone, and let each theory choose.

# %% tags=["hide-input"]
cvs = [phase_cv / 4, phase_cv / 2, phase_cv]
fine_axis = np.geomspace(1 / 16, 16, 4 * grid_size - 3)


def along_smoothness(values, cv):
    return experiments.grid(
        exponent=[exponent], smoothness=values.tolist(), threshold=[threshold], cv=[cv]
    )


fig, axes = panels(1, 3, height=3.3, sharey=True)
rows, best = [], []
for ax, value in zip(axes, cvs, strict=True):
    measured, error = simulated_loads(
        along_smoothness(smoothness_axis, value), n_neurons=n_neurons_small
    )
    band(ax, smoothness_axis, measured, error, color=COLORS["simulation"], label="simulation")
    points = along_smoothness(fine_axis, value)
    curves = {
        "cavity": cavity_loads(points, n_neurons=n_neurons_small),
        "paper": paper_loads(points),
    }
    for (name, curve), label in zip(
        curves.items(), ["cavity theory", "paper's theory"], strict=True
    ):
        ax.plot(fine_axis, curve, ":", color=COLORS[name], linewidth=2, label=label)
    ax.set(xscale="log", xlabel=r"smoothness $\sigma$", title=f"CV = {value:g}")
    best.append([smoothness_axis[measured.argmax()]])
    best[-1] += [fine_axis[curve.argmax()] for curve in curves.values()]
    reached = np.interp(np.log(best[-1]), np.log(smoothness_axis), measured)
    cells = [f"{sigma:.2g} ({gain:.2f})" for sigma, gain in zip(best[-1], reached, strict=True)]
    rows.append([f"{value:g}", *cells])
axes[0].set_ylabel(r"critical load $\alpha_S$")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
letter(axes)
show(
    fig,
    "best-smoothness",
    caption=f"The critical load against the smoothness, for self-coupled networks with "
    rf"$N = {n_neurons_small}$, $n = {exponent:g}$ and $\theta = {threshold:g}$. The band is one "
    r"standard error. The paper's Fig. 3d shows the same curve with $n$ and $\theta$ optimised.",
    alt="Three panels of critical load against smoothness. The simulated curves have one peak, "
    "which the cavity theory follows.",
)
say(r"The table gives each method's best $\sigma$, and in brackets the simulated $\alpha_S$ there.")
table(["CV", "Simulation", "Cavity theory", "Paper's theory"], rows)
record(best_smoothness=np.array(best).tolist())

# %% [markdown]
# ## What remains open
#
# - **Nothing here is proved.** The theory for infinite $N$ is a standard kind of argument. The one for
#   finite $N$ is rougher: it singles out one neuron per pattern, interpolates the fluctuations of the
#   edge, treats the bulk and the outliers as independent, and looks for real eigenvalues only.
#   It finds the middle of a transition better than its shape: at $n = 1$ the predicted fraction of
#   stable patterns drops too abruptly past one half.
# - **Almost linear neurons are underestimated.** At $n = 1$, with $\sigma$ below about 1/4 and a high
#   CV, only a few neurons feel the bend. The couplings between patterns are then far from Gaussian,
#   and the theory for finite $N$ is too pessimistic, as at the left of the last figure.
# - **Broad transitions are hard.** Just above $n = 1$ at high CV, the stable fraction can stay near
#   one half over a wide range of loads. A small error in the fraction is then a large one in
#   $\alpha_S$, for the theory and for the simulation.
# - **Infinite $N$ is a delicate limit.** For $n > 1$ the gain has no upper bound, so a large enough
#   network always has a neuron that is unstable on its own. With `n_neurons=None` the helper caps the
#   gain at that of one neuron in a billion. For $n < 1$ detached eigenvalues do die out, but at high
#   CV only in networks far larger than any that we can simulate.
# - **The patterns are dense and independent.** The theory says nothing about the sparse patterns of
#   [chapter 6](06_sparse_patterns.ipynb), or the correlated ones of
#   [chapter 9](09_your_patterns.ipynb).
#
# ## Explore
#
# Raise the load at each exponent, and watch what crosses zero first: a detached eigenvalue, the edge
# of the bulk, or the outlier. The weights are self-coupled.

# %% tags=["hide-input"]
reach = 0.01 + 1.5 * cavity.outline(activation, 0.4, cv, n_neurons=n_neurons_small).imag.max()


def draw(exponent, load):
    size = 2 * n_neurons_small
    chosen = replace(activation, exponent=exponent)
    network = build(chosen, size, load, cv)
    fig, ax = panels(height=3.4)
    draw_spectrum(ax, spectra(network), chosen, load, size, zoom=False)
    predicted = cavity.stable_fraction(chosen, load, cv, n_neurons=size)
    stable = network.is_stable().mean()
    ax.set(xlim=(-0.9, 0.5), ylim=(-reach, reach))
    ax.set_title(f"$N = {size}$: {stable:.0%} of the patterns are stable; theory {predicted:.0%}")
    ax.legend(loc="upper left")
    return fig


explore(
    draw,
    alt="Eigenvalues at three patterns, with the cavity theory's outline and outliers.",
    exponent=Slider("exponent n", [0.9, 0.95, 1.0, 1.05, 1.15], start=1.0),
    load=Slider("load α", [0.05, 0.1, 0.2, 0.3, 0.4], start=0.2),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: recover the disc
#
# Give every neuron the same gain $d$. Solve Eq. (7.4), and show that $\eta = 1$ is a circle. Check
# its centre and radius against the eigenvalues of $V R^+$, for which $d = 1$.

# %% [markdown] tags=["solution"]
# With one gain there is nothing to average. Eq. (7.4) gives $u G = \alpha / (1 - \alpha)$, so
# $w = 1 - \alpha$, and Eq. (7.5) becomes $\eta = \alpha \, (1 + b^2 d^2 / |u|^2)$. This equals 1 where
#
# $$
# |z - a d| = b \, d \sqrt{\frac{\alpha}{1 - \alpha}} ,
# $$
#
# which is the disc of Eq. (3.2). We check it at a low CV, where averages converge quickly.

# %% tags=["solution"]
R = au.lognormal_patterns(1000, 250, cv=0.5, rng=seed)
V = au.Activation().inverse(R)
(rr, rv), (_, vv) = np.cov(R.ravel(), V.ravel())
centre = rv / rr
radius = np.sqrt((vv / rr - centre**2) * 0.25 / (1 - 0.25))

distances = np.sort(np.abs(np.linalg.eigvals(np.linalg.lstsq(R, V)[0]) - centre))
farthest = ", ".join(f"{distance:.4f}" for distance in distances[:-4:-1])
say(f"The predicted radius is {radius:.4f}. The largest distances from the centre are {farthest}.")

# %% [markdown] tags=["solution"]
# The farthest eigenvalue is the outlier of the mean direction. The next ones lie at the edge.

# %% [markdown]
# ### Exercise 2: can a larger network hold fewer memories?
#
# Take the default activation, but with $n = 0.9$, and CV = 2. Use the theory to find the *number* of
# stable patterns, $\alpha_S N$, from a hundred neurons to ten million. What limits it? Compare with
# $n = 1$, and check one small size by simulation.

# %% tags=["solution"]
sublinear, linear = au.Activation(exponent=0.9), au.Activation()
rows = []
for size in (10**power for power in range(2, 8)):
    results = [cavity.critical_load(each, cv=2.0, n_neurons=size) for each in (sublinear, linear)]
    rows.append([f"{size:,}", *(f"{r.load * size:,.0f} ({r.mechanism})" for r in results)])
table(["Neurons", "Patterns, $n = 0.9$", "Patterns, $n = 1$"], rows)

check = experiments.critical_load(sublinear, cv=2.0, n_neurons=1000, tolerance=0.001, rng=seed)
say(
    f"Simulation at $n = 0.9$ with 1,000 neurons: {1000 * check.load:.0f} ± {1000 * check.error:.0f}."
)

# %% [markdown] tags=["solution"]
# The number does not fall, but at first it hardly grows. At $n = 1$ the bulk sets the limit, and ten
# times the neurons hold at least ten times the patterns. At $n = 0.9$ the limit is a detached
# eigenvalue. Each added pattern brings its own chance of one, and added neurons lower that chance
# only slowly, because they also raise the largest rate.

# %% [markdown]
# ## What to take away
#
# - The eigenvalue problem is a sum of one independent term per neuron. Removing one neuron reduces it
#   to averages over a single rate.
# - Unequal gains stretch the paper's disc into a teardrop, which does not depend on the threshold.
# - The two outliers are the roots of one $2 \times 2$ determinant, and they move with the load.
# - In a finite network the most active neuron of each pattern matters. For $n < 1$ it detaches
#   eigenvalues from the bulk, usually well before the bulk itself is unstable.
#
# Stability only says that very small errors die out. [Chapter 8](08_recall.ipynb) asks about large
# ones.
