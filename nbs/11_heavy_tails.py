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
# # Heavy tails: do more neurons hold more memories?
#
# A larger brain should hold more memories. The paper finds that twice as many neurons hold twice as
# many stable ones, yet in [chapter 3](03_circular_law.ipynb) that failed for some neurons only
# slightly different from linear. This chapter finds out when it holds, and why it fails.
#
# The suspect is the *heavy tail* of the rates. Firing rates in the brain are roughly log-normal
# ([Buzsáki and Mizuseki, 2014](https://doi.org/10.1038/nrn3687)), and so are ours. But a log-normal
# distribution has no upper end, and now and then it asks a neuron to fire at a hundred times the
# mean rate. The larger the network, the more such requests it holds.
#
# We measure one thing throughout: the **critical number** $P_S$, which is the number of stored
# patterns at which half of them are stable. (Per neuron, it is the critical load $\alpha_S$ of
# earlier chapters.) The question is whether $P_S$ grows in proportion to the number of neurons $N$.
#
# **This chapter is the book's own extension.** It builds on [chapter 7](07_cavity_theory.ipynb).
# Weights are self-coupled, the threshold is $\theta = -2$, and the smoothness is $\sigma = 1$
# unless we say otherwise. The text describes the default parameters.

# %% tags=["parameters"]
cv = 2.0  # coefficient of variation of the rates, before any ceiling
max_rate = 10.0  # the ceiling, in units of the mean rate without it
sizes = [100, 400, 1600]  # N at which we count the stable memories
effort = 1000  # patterns simulated for each count; more gives smaller errors
n_neurons = 256  # N everywhere else
n_networks = 300  # networks in which we look for the cause of failure
ceilings = [3.0, 5.0, 10.0, 30.0]  # those at which we measure the ridge
grid_size = 13  # exponents in the phase diagrams
tolerance = 0.012  # standard error at which a simulated critical load stops
seed = 0  # seed of all random draws

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Import the tools, and check the parameters.
import numpy as np
import pandas as pd

import attractor_utils as au
from attractor_utils import display, experiments
from attractor_utils.display import (
    COLORS,
    Slider,
    explore,
    panels,
    record,
    say,
    show,
)
from attractor_utils.experiments import grid, sweep_table
from attractor_utils.theory import cavity

display.check_ranges(globals(), cv=(1.5, 3), max_rate=(2, 12), seed=0)
display.check_ranges(globals(), sizes=(32, 10_000), n_neurons=(64, 4096))
display.check_ranges(globals(), ceilings=(2, 1000), grid_size=3)
display.check_ranges(globals(), effort=1, n_networks=2, tolerance=0)

# %% [markdown]
# ## Cutting off the tail
#
# To test the suspect we give the rates a *ceiling*, as real neurons have: any rate above it is
# replaced by a new random one. (The mean rate is 1.) Below are the eigenvalues at all 40 memories
# of a network of 400 neurons, for an exponent $n$ a little below 1 and a little above. One red dot
# is enough to make a memory unstable.
#
# **Before you move the slider:** lowering the ceiling to 10 times the mean rate changes only about
# one rate in a hundred. How many of the memories can that save?


# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Draw the eigenvalues at every memory, for two exponents.
def draw(ceiling):
    R = au.lognormal_patterns(400, 40, cv, rng=seed, max_rate=ceiling)
    fig, axes = panels(2, 1, height=3.9, width=4.6, sharex=True)
    for ax, n in zip(axes, [0.9, 1.1], strict=True):
        net = au.store(R, au.Activation(n), self_coupling=True)
        values = np.array([net.eigenvalues(mu)[:40] for mu in range(40)])
        title = f"n = {n}: {np.sum(values[:, 0].real < 0)} of 40 are stable"
        display.spectrum(
            ax, values, xlim=(-0.6, 0.4), ylim=(-0.04, 0.04), title=title
        )
        ax.label_outer()
    return fig


explore(
    draw,
    alt="Two clouds of eigenvalues, with stragglers on the real axis that a lower "
    "ceiling removes.",
    ceiling=Slider(
        "ceiling",
        [6.0, 8.0, 10.0, 13.0, 16.0, 20.0, 30.0, 50.0, 100.0],
        start=100.0,
        continuous=True,
    ),
)

# %% [markdown]
# <details><summary>Answer</summary>
#
# Nearly all of them, at both exponents. The unstable eigenvalues are stragglers on the real axis,
# and the ceiling pulls them in. So a few very high rates were doing the harm.
#
# </details>
#
# ## Counting stable memories
#
# Here is one count.
# [`experiments.critical_load`](../book/api.md#attractor_utils.experiments.critical_load) builds
# networks with more and fewer patterns, until it has found where half are stable.

# %%
h = au.Activation(exponent=0.9)
for ceiling in (None, max_rate):
    found = experiments.critical_load(
        h, cv, n_neurons=400, tolerance=0.004, rng=seed, max_rate=ceiling
    )
    print(f"Ceiling {ceiling}: about {400 * found.load:.0f} patterns")

# %% [markdown]
# We repeat that at several sizes, for several kinds of neuron, and for rates that are more or less
# widely spread, as measured by their coefficient of variation (CV).


# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Count the stable patterns for each kind of network and each size.
def count_trial(exponent, smoothness, cv, ceiling, size, rng):
    h = au.Activation(exponent, smoothness)
    rates = {"cv": cv, "n_neurons": size, "max_rate": ceiling}
    recipe = size * cavity.critical_load(h, **rates).load
    # Networks with few patterns are cheap and vary a lot, so we build more.
    repeats = max(4, effort // 100, round(effort / max(recipe, 10)))
    enough = {"tolerance": 0.025 * recipe / size, "n_networks": repeats}
    found = experiments.critical_load(h, **rates, **enough, rng=rng)
    return {
        "simulation": size * found.load,
        "error": size * found.error,
        "recipe": recipe,
    }


KIND = ["exponent", "smoothness", "cv", "ceiling"]
listed = [
    (1.0, 1.0, cv, np.inf),
    (0.9, 1.0, cv, np.inf),
    (0.9, 1.0, cv / 4, np.inf),
    (0.8, 4.0, cv / 2, np.inf),
    (0.9, 1.0, cv, max_rate),
    (1.1, 1.0, cv, np.inf),
    (1.1, 1.0, cv / 4, np.inf),
    (1.3, 1.0, cv / 4, np.inf),
    (1.1, 1.0, cv, max_rate),
    (1.3, 1.0, cv, max_rate),
]
only_drawn = [(1.0, 1.0, cv, max_rate), (0.9, 1.0, cv / 2, np.inf)]
ladder = sorted(set(sizes))
points = [
    dict(zip(KIND, kind, strict=True), size=size)
    for kind in listed + only_drawn
    for size in ladder
]
counts = sweep_table(count_trial, points, seed)
by_kind = dict(iter(counts.groupby(KIND)))

rows = []
for kind in listed:
    *numbers, ceiling = kind
    found = by_kind[kind][["simulation", "error"]].to_numpy()
    rows.append(
        [f"{x:g}" for x in numbers]
        + ["none" if ceiling == np.inf else f"{ceiling:g}"]
        + [
            f"{x:.0f} ± {max(error, 1):.0f}" if x else "under 4"
            for x, error in found
        ]
    )
display.table(
    [
        "Exponent",
        "Smoothness",
        "CV",
        "Ceiling",
        *(f"{N:,} neurons" for N in ladder),
    ],
    rows,
    caption="The critical number of patterns, with its standard error.",
)

# %% [markdown]
# Each column has four times the neurons of the one before, so a row keeps pace if it grows about
# fourfold. Linear neurons do, in the first row. At $n = 0.9$ and CV = 2 the count hardly grows, and
# at $n = 1.1$ it stalls beyond 400 neurons. Shortening the tail, by a lower CV or by a ceiling,
# restores the growth on both sides of $n = 1$, once there are a dozen patterns or so. At $n = 1.3$
# neither is enough. The two sides of $n = 1$ turn out to fail for different reasons, and we take
# them in turn.
#
# ## Below n = 1: one neuron in another pattern
#
# As in chapter 7, push the network away from a memory, in the direction of one of the *other*
# stored patterns. Each neuron either resists that push or helps it along. If those that help win,
# the push grows and the memory is unstable. Here we add up their contributions, one neuron after
# another.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Draw the running sum of the neurons' terms, for several other patterns.
h = au.Activation(0.9)
R = au.lognormal_patterns(400, 40, cv, rng=seed)
V = h.inverse(R)
terms = (R - 1) * (h.gain(R[:, :1]) * (V - V.mean()) - (R - 1))
running = terms[:, 1:].cumsum(axis=0)
worst = running[-1].argmax()
shown = running[:, np.union1d(range(12), [worst])]

fig, ax = panels(height=2.9)
for line in shown.T:
    ax.plot(line, color=COLORS["unstable" if line[-1] > 0 else "bulk"], lw=1)
ax.axhline(0, color=COLORS["grey"], lw=1)
jump = terms[:, 1 + worst].argmax()
ax.annotate(
    "one very active neuron",
    (jump, running[jump, worst] - terms[jump, 1 + worst] / 3),
    xytext=(-25 if jump > 200 else 25, 0),
    textcoords="offset points",
    ha="right" if jump > 200 else "left",
    va="center",
    arrowprops={"arrowstyle": "->"},
)
ax.text(405, 0, "push grows\n\npush dies out", va="center")
ax.set(xlabel="neurons added so far", ylabel="net feedback", xlim=(0, 400))
show(
    fig,
    "one-big-jump",
    caption=f"One memory of a network with $n = 0.9$, CV = {cv:g} and 40 patterns. Each "
    "line is a push along another pattern: the first twelve, and the worst. "
    "Only where a line ends matters, and those that end above zero are red.",
    alt="Many lines drift downwards in small steps. One makes a single large jump "
    "upwards, and ends above zero.",
)

# %% [markdown]
# Most neurons resist, so the sums drift down. A sum ends above zero not by many small accidents,
# but by *one big jump*. We can work out how likely that is.
#
# The sum is the net feedback of Eq. (7.7), at $z = 1$. With so few patterns per neuron, the
# influences $w$ in that equation are close to 1, which leaves
#
# $$
# S = \sum_i t_i, \qquad t = \delta r \, (d \, \delta v - \delta r) . \tag{11.1}
# $$
#
# A neuron is pushed by $\delta r$ and gets back $d\, \delta v$, and its term $t$ is positive if
# that amplifies the push. The deviations $\delta r$ and $\delta v$ of its rate and voltage from
# their means belong to the other pattern. Its gain $d$ belongs to the tested one, and so is
# independent of them. On average a term is therefore $-\kappa$, where
#
# $$
# \kappa = \langle \delta r^2 \rangle - \langle d \rangle \langle \delta r \, \delta v \rangle . \tag{11.2}
# $$
#
# This is the downward drift. As long as $\kappa$ is positive, an ordinary sum ends near
# $-N \kappa$, and a jump has to clear that bar.
#
# Where do jumps come from? A high rate needs the voltage $v \approx r^{1/n}$, so its term is about
# $d \, r^{1 + 1/n} - r^2$. For $n < 1$ the positive part has the higher power, and a high enough
# rate clears any bar. The $P$ patterns hold about $N P$ terms. Each is a jump with the small chance
# $\Pr(t > N \kappa)$, independently of the others. So the number of jumps has a Poisson
# distribution, and the memory is stable if there is none, which has the chance
# $\exp[-N P \Pr(t > N \kappa)]$. That falls to one half at
#
# $$
# P_S = \frac{\ln 2}{N \, \Pr(t > N \kappa)} . \tag{11.3}
# $$
#
# To evaluate this we lay the distribution of the rates on a grid, as in chapter 7, so that
# `chance @ x` is the average $\langle x \rangle$. The mean rate is 1.

# %%
scores = np.linspace(-7, 9, 641)  # the normal variable behind a rate
chance = np.exp(-(scores**2) / 2)
chance /= chance.sum()


def neurons(exponent, cv):
    """Rate, voltage and gain on the grid, and the drift of Eq. (11.2)."""
    h, spread = au.Activation(exponent), np.sqrt(np.log(1 + cv**2))
    r = np.exp(spread * scores - spread**2 / 2)
    v, d = h.inverse(r), h.gain(r)
    kappa = chance @ (r - 1) ** 2 - (chance @ d) * (chance @ ((r - 1) * v))
    return r, v, d, kappa


def law_below(exponent, cv, sizes):
    """The critical number of Eq. (11.3), at each size."""
    r, v, d, kappa = neurons(exponent, cv)
    dr, dv = r - 1, v - chance @ v
    t = dr * (d[:, None] * dv - dr)  # every gain with every rate
    jumps = np.array([chance @ (t > N * kappa) @ chance for N in sizes])
    return np.log(2) / (np.array(sizes) * jumps.clip(min=1e-30))


for N, predicted in zip(sizes, law_below(0.9, cv, sizes), strict=True):
    print(f"{N:>5,} neurons: {predicted:.0f} patterns")

# %% [markdown]
# That is close to the second row of the table, at the larger sizes. It also shows why more neurons
# help so little there. They raise the bar $N \kappa$, but they also bring more attempts at it.
# Under a ceiling the terms are bounded, so a large enough network has none that can clear the bar.
#
# ## Above n = 1: the memory's own high rates
#
# For $n > 1$ the negative part of a large term wins, and other patterns do little harm. The danger
# is now a push along the memory *itself*, which scales all its rates up a little. A neuron with the
# rate $r$ is pushed by $r$, and the network returns $d\,v$ to it. At high rates $r \approx v^n$,
# whose slope is $d = n r / v$. So a very active neuron gets back $d\,v \approx n r$, which is $n$
# times its push.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Draw what returns to a neuron, over its push, against its own rate.
fig, ax = panels(height=2.8)
rates = np.geomspace(3, 300, 200)
for n, color in zip([0.9, 1.0, 1.1], display.shades(3), strict=True):
    h = au.Activation(n)
    ratio = h.gain(rates) * h.inverse(rates) / rates
    ax.semilogx(rates, ratio, color=color, label=f"{n:g}")
ax.axhspan(1, 1.25, color=COLORS["unstable"], alpha=0.08, lw=0)
ax.axhline(1, color=COLORS["grey"], lw=1)
ax.text(3.2, 1.1, "the neuron amplifies the push", color=COLORS["unstable"])
ax.text(3.2, 0.88, "the neuron damps it")
ax.set(ylim=(0.3, 1.25), xlim=(3, 300), ylabel="returned / pushed")
ax.set_xlabel("the neuron's rate in the memory, over the mean rate")
ax.set_xticks([3, 10, 30, 100, 300], ["3", "10", "30", "100", "300"])
ax.legend(title="exponent $n$", loc="lower right")
show(
    fig,
    "own-feedback",
    caption="Scaling a memory up. Each curve levels off at its exponent, so only for "
    "$n > 1$ do very active neurons get back more than their push.",
    alt="Three rising curves. Only the one for exponent 1.1 crosses 1, at about thirty "
    "times the mean rate.",
)

# %% [markdown]
# Ordinary neurons damp the push, and the most active ones amplify it. This time no accident is
# needed, because every large pattern has its share of high rates. The question is which side wins
# on average, and we answer it in three steps.
#
# **Step 1. The balance.** Chapter 7 showed that this push mixes with a flat push on all neurons. A
# push's *mismatch* is what returns, less what was pushed. It is $B = d v - r$ for the memory, and
# $A = d \langle v \rangle - 1$ for the flat push, which raises every rate by 1. Multiplying a
# mismatch by a push and averaging gives the net feedback along that push. There are four such
# pairs: $\langle A \rangle$ and $\langle r B \rangle$ say how each push feeds itself, and
# $\langle B \rangle$ and $\langle r A \rangle$ how each feeds the other. By Eq. (7.6), again with
# $w = z = 1$, the memory's outlier is at zero where the two products are equal. It is stable as
# long as
#
# $$
# \Delta = \langle A \rangle \langle r B \rangle - \langle B \rangle \langle r A \rangle > 0 . \tag{11.4}
# $$
#
# Both $\langle A \rangle$ and $\langle r B \rangle$ are negative for our neurons, which means that
# each push on its own is damped. The condition says that this damping must outweigh what the two
# pushes feed each other. But a high rate adds about $(n - 1)\, r^2$ to $r B$. So a steeper neuron
# or a longer tail weakens the damping, until $\Delta$ turns negative. It would seem that nothing is
# stable then, and yet the table shows a handful of stable memories. The next step explains them.
#
# **Step 2. A few patterns are not flat.** The flat push is really the mean of the other $P - 1$
# patterns. In that mean, a neuron has the rate $1 + \epsilon_r$ and the voltage
# $\langle v \rangle + \epsilon_v$. The errors $\epsilon$ average to zero, and as for any mean of
# $P - 1$ draws, their variance and covariance are those of one draw divided by $P - 1$.
#
# An error matters only where it is multiplied by another. Three of the averages in Eq. (11.4)
# contain the flat push at most once, so the errors drop out of them. But $\langle A \rangle$ is the
# flat push's mismatch times the flat push itself, and becomes
#
# $$
# \begin{aligned}
# & \big\langle (1 + \epsilon_r)\, (A + d\, \epsilon_v - \epsilon_r) \big\rangle \\
# &\quad = \langle A \rangle + \frac{\langle d \rangle \langle \delta r\, \delta v \rangle - \langle \delta r^2 \rangle}{P - 1} \\
# &\quad = \langle A \rangle - \frac{\kappa}{P - 1} .
# \end{aligned}
# $$
#
# The roughness of the mean thus adds some damping, which fades as patterns are added.
#
# **Step 3. When the extra damping runs out.** With this change, the condition for stability reads
# $\Delta - \kappa \langle r B \rangle / (P - 1) > 0$. Since $\langle r B \rangle$ is negative, the
# new term is positive, and for a few patterns it can make up for a negative $\Delta$. The two
# cancel at
#
# $$
# P_S = 1 + \frac{\kappa \, \langle r B \rangle}{\Delta} . \tag{11.5}
# $$
#
# There is no $N$ in this result. **Where $\Delta$ is negative, the critical number tends to a
# constant, however large the network.**


# %%
def law_above(exponent, cv):
    """The critical number of Eq. (11.5); infinite if Delta sets no limit."""
    r, v, d, kappa = neurons(exponent, cv)
    A, B = d * (chance @ v) - 1, d * v - r
    rA, rB = chance @ (r * A), chance @ (r * B)
    delta = (chance @ A) * rB - (chance @ B) * rA
    return 1 + kappa * rB / delta if delta < 0 else np.inf


for n, spread in [(1.1, cv), (1.1, cv / 4), (1.3, cv / 4)]:
    print(f"n = {n}, CV = {spread:g}: {law_above(n, spread):.0f} patterns")

# %% [markdown]
# These are the table's three rows with $n > 1$ and no ceiling. The first and the last are stuck at
# a constant. In the middle one $\Delta$ is still positive and sets no limit (`inf`), and that is
# the row that kept pace. It too must fall behind in the end, because for $n > 1$ the highest gain
# in a network grows with its size. But that gain grows more slowly than any power of $N$, so the
# end is far off.
#
# ## Testing the two explanations
#
# Each explanation names a culprit. For $n < 1$ it is the largest term from the other patterns, and
# for $n > 1$ it is the memory's own highest rate. If they are right, that one number should predict
# whether a memory is stable. We build networks at the critical number, and test one memory in each.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Draw the rightmost eigenvalue of many networks against each culprit.
def culprits(exponent, rng):
    h, bar = au.Activation(exponent), n_neurons * neurons(exponent, cv)[-1]
    load = cavity.critical_load(h, cv, n_neurons=n_neurons).load
    for _ in range(n_networks):
        R = au.lognormal_patterns(
            n_neurons, max(4, round(load * n_neurons)), cv, rng=rng
        )
        V, d = h.inverse(R), h.gain(R[:, :1])  # we test pattern 0
        t = (R - 1) * (d * (V - V.mean()) - (R - 1))
        z = np.linalg.eigvals(np.linalg.lstsq(R, d * V)[0])
        yield z.real.max() - 1, t[:, 1:].max() / bar, R[:, 0].max()


rng, blame = np.random.default_rng(seed), []
fig, axes = panels(1, 2, height=3.1)
views = [
    (0.9, "jump", r"largest term over the bar, $t / N \kappa$"),
    (1.1, "rate", "the memory's own highest rate"),
]
for ax, (n, name, label) in zip(axes, views, strict=True):
    cases = pd.DataFrame(
        culprits(n, rng), columns=["abscissa", "jump", "rate"]
    )
    blame.append(cases.corr("spearman").abscissa[name])
    colors = np.where(cases.abscissa > 0, COLORS["unstable"], COLORS["bulk"])
    ax.scatter(cases[name], cases.abscissa, c=colors, s=7, linewidths=0)
    ax.axhline(0, color=COLORS["grey"], linewidth=1)
    ax.set(xscale="log", xlabel=label, title=f"$n = {n:g}$")
axes[0].axvline(1, color=COLORS["simulation"], linestyle=":")
axes[0].set_ylabel(r"rightmost Re $\lambda$")
display.letter(axes)
show(
    fig,
    "suspects",
    caption=f"One memory in each of {n_networks} networks of {n_neurons} neurons, at "
    f"CV = {cv:g} with no ceiling. Red memories are unstable. The dotted line is the bar "
    "that Eq. (11.3) assumes.",
    alt="Two scatter plots. In each, the rightmost eigenvalue rises with one number and "
    "crosses zero.",
)
say(
    "On each side, one number out of thousands largely decides a memory's fate: the rank "
    f"correlations are {blame[0]:.2f} and {blame[1]:.2f}. The bar in panel a is not sharp, "
    "because the rest of the sum varies too."
)

# %% [markdown]
# Next we put the two laws beside the counts. Where neither applies, we expect proportional growth,
# at the load of chapter 7's theory for infinite $N$.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Draw the critical number of patterns against the number of neurons.
def law(exponent, ceiling):
    if ceiling == np.inf and exponent < 1:
        return law_below(exponent, cv, ladder)
    if ceiling == np.inf and exponent > 1:
        return np.full(len(ladder), law_above(exponent, cv))
    limit = cavity.critical_load(au.Activation(exponent), cv, max_rate=ceiling)
    return limit.load * np.array(ladder)


TITLES = {np.inf: "no ceiling", max_rate: f"ceiling {max_rate:g}"}
growth = pd.concat(
    by_kind[n, 1.0, cv, ceiling].assign(law=law(n, ceiling))
    for ceiling in TITLES
    for n in (0.9, 1.0, 1.1)
)
fig, axes = panels(1, 2, height=3.6, sharey=True)
for ax, (ceiling, title) in zip(axes, TITLES.items(), strict=True):
    rows = growth[growth.ceiling == ceiling]
    options = {"theory": "law", "error": "error", "legend": ceiling == np.inf}
    display.curves(ax, rows, "size", "simulation", by="exponent", **options)
    for (_, line), color in zip(
        rows.groupby("exponent"), display.shades(3), strict=True
    ):
        ax.plot(line["size"], line.recipe, "o", color=color, fillstyle="none")
    ax.set(xscale="log", yscale="log", ylabel="", title=title)
    ax.set_xticks(ladder, map(str, ladder))
    ax.set_xticks([], minor=True)
axes[0].set(ylabel="critical number $P_S$", ylim=(3, None))
display.letter(axes)
show(
    fig,
    "growth",
    caption=f"The critical number of patterns at CV = {cv:g}. Solid: simulation, with "
    "standard errors. Dotted: Eq. (11.3) and Eq. (11.5) for the two lower curves of "
    "**(a)**, and otherwise the theory for infinite $N$. Rings: chapter 7's recipe for "
    "finite $N$.",
    alt="Without a ceiling only the curve for exponent 1 rises steeply. With one, all "
    "three rise in parallel.",
)

# %% [markdown]
# Nothing here is fitted. At $n = 0.9$ the simulation soon joins its law. At $n = 1.1$ it levels off
# somewhat above the constant, because patterns of this size still lack the rarest rates. Chapter
# 7's recipe allows for that, and follows every curve. Under the ceiling all three exponents keep
# pace, at a price: linear neurons hold fewer memories than before, since for them a wide spread of
# rates was a help.
#
# ## Below n = 1, growth is only delayed
#
# One puzzle is left. At $n = 0.9$ the count began to keep pace at CV = 0.5, although those rates
# have no ceiling either. To see why, follow Eq. (11.3) to larger networks. A term of size
# $r^{1 + 1/n}$ clears the bar $N \kappa$ when the rate is of order $N^\beta$, with
# $\beta = n / (n + 1)$. The logarithm of a rate is normal, with the variance
# $s^2 = \ln(1 + \mathrm{CV}^2)$, so the chance of such a rate is about
# $\exp[-(\beta \ln N + c)^2 / 2 s^2]$, for some constant $c$. Hence
#
# $$
# \ln P_S \approx \frac{(\beta \ln N + c)^2}{2 s^2} - \ln N . \tag{11.6}
# $$
#
# As a function of $\ln N$ this is a parabola. Near its bottom $P_S$ hardly grows, which is what we
# saw at CV = 2. But further out $P_S$ grows faster than any power of $N$. Sooner or later, then,
# jumps allow more patterns than the bulk of the eigenvalues does, and from there on the bulk sets
# the limit, at a fixed load. So the critical *load* $P_S / N$ should dip and then recover. The
# smaller the CV, the sooner.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# Draw the critical load at n = 0.9, out to sizes that only theory can reach.
fig, ax = panels(height=3.3)
h, reach = au.Activation(0.9), np.geomspace(ladder[0], 1e8, 13).astype(int)
limits = {x: cavity.critical_load(h, x).load for x in (cv / 4, cv / 2, cv)}
for (spread, limit), color in zip(
    limits.items(), display.shades(3), strict=True
):
    found = by_kind[0.9, 1.0, spread, np.inf].query("simulation > 0")
    mean, error = found.simulation / found["size"], found.error / found["size"]
    display.band(
        ax, found["size"], mean, error, color=color, label=f"{spread:.2g}"
    )
    recipe = np.array(
        [cavity.critical_load(h, spread, n_neurons=N).load for N in reach]
    )
    ax.plot(reach[recipe > 0], recipe[recipe > 0], ":", color=color)
    ax.plot(2e8, limit, "<", color=color)
ax.set(xscale="log", yscale="log", xlabel="neurons $N$")
ax.set_ylabel("critical load $P_S / N$")
ax.legend(title="CV", loc="lower left")
show(
    fig,
    "dip",
    caption="The critical load at $n = 0.9$, with no ceiling. A horizontal curve means "
    "proportional growth. Solid: simulation. Dotted: chapter 7's recipe. Arrowheads: the "
    "load at which the bulk turns unstable.",
    alt="Three curves of load against size. The lowest CV levels off at once, the middle "
    "one dips a little, and the highest dips deeply and recovers slowly.",
)

far = np.geomspace(100, 1e12, 101)
needed = far[law_below(0.9, cv, far) < limits[cv] * far].max()
say(
    "At the lowest CV there is no dip to speak of, and our networks have already reached "
    "the bulk's load. At the highest they are still falling, and by Eq. (11.3) the full "
    f"recovery takes about $10^{{{np.log10(needed):.0f}}}$ neurons. That part is a "
    "prediction, far beyond any network that we can build."
)

# %% [markdown]
# ## What to take away
#
# - Whether the number of stable memories grows in proportion to $N$ depends on the neurons and on
#   the tail of the rates together. It does for linear neurons, and at CV = 0.5 it also does at
#   $n = 0.9$ and $n = 1.1$, from a few hundred neurons to the largest networks that we built.
# - **Below $n = 1$,** one very high rate in another pattern can unsettle a memory. As long as the
#   drift $\kappa$ is positive, this only delays proportional growth. At a low CV the delay is
#   negligible. At CV = 2, $n = 0.9$ and $\sigma = 1$ it outlasts any network that we can build.
# - **Above $n = 1$,** a memory's own high rates amplify it. Once the exponent or the CV is high
#   enough to make $\Delta$ negative, more neurons hold no more memories.
# - A ceiling on the rates weakens both dangers, and so widens the range of exponents that keep
#   pace. It does not rescue every exponent.
#
# Both laws are approximations for small loads. Eq. (11.3) misses failures that take two or three
# neurons together, and Eq. (11.5) needs patterns large enough to sample the tail. Also, our ceiling
# is on the stored patterns only. An activation function that saturates would need very high
# voltages near its top, a heavy tail of another kind, which we have not studied.
#
# ## Exercises
#
# ### Exercise 1: the best ceiling
#
# A wide spread of rates raises the critical load, but a long tail lowers it. Use chapter 7's
# recipe, below, to try ceilings (`max_rate`) from 2 to 50, at CV = 2. Which is best for $n = 0.9$?
# Does the answer depend on $N$?

# %% tags=["exercise"]
h = au.Activation(0.9)
found = cavity.critical_load(h, cv, n_neurons=1000, max_rate=20)
print(f"Critical load: {found.load:.2f}")

# %% [markdown] tags=["solution"] jp-MarkdownHeadingCollapsed=true
# #### Solution

# %% tags=["solution"]
candidates = np.geomspace(2, 50, 15)
for N in (100, 1000, 100_000):
    loads = [
        cavity.critical_load(h, cv, n_neurons=N, max_rate=ceiling).load
        for ceiling in candidates
    ]
    best = candidates[np.argmax(loads)]
    print(f"{N:>7,} neurons: ceiling {best:.1f}, load {max(loads):.2f}")

# %% [markdown] tags=["solution"]
# The best ceiling is several times the mean rate, and $N$ hardly moves it. A higher one does harm
# even where no single neuron can clear the bar, because the high rates together weaken the drift
# $\kappa$.

# %% [markdown]
# ### Exercise 2: find the culprits
#
# This network has unstable memories. Eq. (11.1) says that a handful of its rates are to blame.
# Lower the $k$ highest to the mean rate, and store the patterns again. How large must $k$ be?
# Compare with $k$ rates chosen at random.

# %% tags=["exercise"]
R = au.lognormal_patterns(1000, 25, cv, rng=seed)


def stable_share(entries):
    """The share of stable patterns, with these entries of R set to 1."""
    edited = R.copy()
    edited.flat[entries] = 1.0
    net = au.store(edited, au.Activation(0.9), self_coupling=True)
    return net.is_stable().mean()


print(f"{stable_share([]):.0%} are stable")

# %% [markdown] tags=["solution"] jp-MarkdownHeadingCollapsed=true
# #### Solution

# %% tags=["solution"]
highest = np.argsort(-R, axis=None)
shuffled = np.random.default_rng(seed).permutation(R.size)
for k in (1, 3, 10, 30):
    chosen, random = stable_share(highest[:k]), stable_share(shuffled[:k])
    print(f"k = {k:>2}: highest {chosen:.0%}, random {random:.0%}")

# %% [markdown] tags=["solution"]
# Lowering about ten of the 25,000 rates saves nearly every memory. One high rate can spoil many
# memories: all those in which the same neuron has a high gain.

# %% [markdown]
# ## Further reading
#
# - [Buzsáki and Mizuseki (2014)](https://doi.org/10.1038/nrn3687) review the evidence that firing
#   rates and synaptic strengths have long, roughly log-normal tails.
# - That a sum of heavy-tailed terms is large through one big jump is a classic result.
#   [Foss, Korshunov and Zachary (2013)](https://doi.org/10.1007/978-1-4614-7101-1) give the theory.
# - [Auffinger, Ben Arous and Péché (2009)](https://arxiv.org/abs/0710.3132) prove a relative of our
#   detached eigenvalues: in a symmetric matrix with heavy enough tails, the largest entries set the
#   largest eigenvalues.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Side checks

# %% [markdown] tags=["side-check"]
# ### The phase diagram under a ceiling
#
# In [chapter 5](05_phase_diagrams.ipynb) the critical load had a narrow ridge along $n = 1$. If the
# tail is what punishes other exponents, a ceiling should widen that ridge.


# %% tags=["hide-input", "side-check"] jupyter={"source_hidden": true}
# Simulate the phase diagram without and with the ceiling.
def load_trial(exponent, smoothness, ceiling, rng):
    h = au.Activation(exponent, smoothness)
    rates = {"n_neurons": n_neurons, "max_rate": ceiling}
    found = experiments.critical_load(
        h, cv, **rates, tolerance=tolerance, rng=rng
    )
    recipe = cavity.critical_load(h, cv, **rates).load
    return {"simulation": found.load, "error": found.error, "recipe": recipe}


points = grid(
    ceiling=[*TITLES],
    exponent=np.linspace(0.7, 1.3, grid_size),
    smoothness=np.geomspace(1 / 8, 8, grid_size // 2 + 1),
)
maps = sweep_table(load_trial, points, seed)
hard = maps[maps.simulation > 0.05]  # predicting zero is easy
map_error = (hard.recipe - hard.simulation).abs().mean()

fig, axes = panels(2, 2, height=4.8, sharex=True, sharey=True)
top = max(0.1, maps.simulation.max(), maps.recipe.max())
for row, (ceiling, title) in zip(axes, TITLES.items(), strict=True):
    rows = maps[maps.ceiling == ceiling]
    for ax, name in zip(row, ["simulation", "recipe"], strict=True):
        mesh = display.phase_map(ax, rows, "exponent", "smoothness", name, top)
        ax.set_title(f"{title}: {name}")
        ax.label_outer()
fig.colorbar(mesh, ax=axes, label=r"critical load $\alpha_S$")
display.letter(axes)
show(
    fig,
    "bounded-phase-diagram",
    caption=f"The critical load at $N = {n_neurons}$ and CV = {cv:g}, laid out as in the "
    f"paper's Fig. 3a. Each cell is simulated to a standard error of {tolerance:g}."
    + (
        f" Where it exceeds 0.05, the recipe's mean error is {map_error:.3f}."
        if len(hard)
        else ""
    ),
    alt="Four heat maps over exponent and smoothness. The ridge along exponent 1 is wider "
    "in the lower row.",
)

# %% [markdown] tags=["side-check"]
# Under the ceiling the ridge is wider and a little lower. Smoother neurons prefer a smaller $n$,
# with or without it. For a sharp bend the ridge stays narrow, because such neurons are so nearly
# linear that $\kappa$ and $\Delta$ are close to zero already.
#
# ### How wide is the ridge?
#
# We cut across the ridge at $\sigma = 1$, and measure the range of $n$ over which the load is above
# half of its peak. A ceiling also lowers the mean and the CV, and that alone might widen the ridge.
# So as a control we ask the recipe about log-normal rates with that same mean and CV, and their
# tail intact.

# %% tags=["hide-input", "side-check"] jupyter={"source_hidden": true}
# Cut across the ridge under each ceiling, and measure its width.
exponents = np.linspace(0.6, 1.6, 21)
points = grid(
    ceiling=[*ceilings, np.inf], exponent=exponents, smoothness=[1.0]
)
cuts = sweep_table(load_trial, points, seed)
for ceiling, rows in cuts.groupby("ceiling"):
    r = au.lognormal_patterns(10**6, 1, cv, rng=seed, max_rate=ceiling)
    matched = {
        "cv": r.std() / r.mean(),
        "mean": r.mean(),
        "n_neurons": n_neurons,
    }
    cuts.loc[rows.index, "control"] = [
        cavity.critical_load(au.Activation(n), **matched).load
        for n in rows.exponent
    ]


def width(loads):
    fine = np.interp(np.linspace(0.6, 1.6, 1000), exponents, loads)
    return np.mean(fine > fine.max() / 2)  # the whole range of n is 1


profiles = cuts.pivot_table(
    ["simulation", "recipe", "control"], "exponent", "ceiling"
)
widths = profiles.apply(width).unstack(0)
bounded, unbounded = widths.drop(np.inf), widths.simulation[np.inf]

fig, (left, right) = panels(1, 2, height=3.4, width_ratios=[3, 2])
display.curves(
    left,
    cuts,
    "exponent",
    "simulation",
    by="ceiling",
    theory="recipe",
    error="error",
)
left.set_ylabel(r"critical load $\alpha_S$")
right.plot(
    bounded.simulation, "o-", color=COLORS["simulation"], label="simulation"
)
right.plot(bounded.recipe, ":", color=COLORS["cavity"], label="recipe")
right.plot(bounded.control, ":", color=COLORS["grey"], label="control")
right.plot(1.5 * max(ceilings), unbounded, "<", color=COLORS["simulation"])
right.set(
    xscale="log", xlabel="ceiling", ylabel="width in $n$", ylim=(0, None)
)
right.set_xticks(bounded.index, [f"{x:g}" for x in bounded.index])
right.minorticks_off()
right.legend()
display.letter([left, right])
show(
    fig,
    "ridge-width",
    caption=f"**(a)** Cuts across the ridge at $N = {n_neurons}$ and CV = {cv:g}. Solid: "
    "simulation. Dotted: the recipe. **(b)** Their width at half height. The arrowhead is "
    "the simulation with no ceiling.",
    alt="Peaks of load against exponent that are lower and broader under a lower ceiling, "
    "and a width that falls as the ceiling rises.",
)

# %% tags=["remove-input", "side-check"] jupyter={"source_hidden": true}
# Keep the key numbers, for results.json and the verdicts.
names = {0.9: "sublinear", 1.0: "linear", 1.1: "supralinear"}
for (ceiling, n), rows in growth.groupby(["ceiling", "exponent"]):
    name = f"{names[n]}_{'unbounded' if ceiling == np.inf else 'bounded'}"
    record(**{f"{name}_{x}": rows[x] for x in ("simulation", "law", "recipe")})
record(
    sizes=ladder,
    sublinear_low_cv_simulation=by_kind[0.9, 1.0, cv / 4, np.inf].simulation,
    supralinear_low_cv_simulation=by_kind[1.1, 1.0, cv / 4, np.inf].simulation,
    neurons_needed=needed,
    ceilings=bounded.index,
    ridge_widths=bounded.simulation,
    control_widths=bounded.control,
    ridge_width_unbounded=unbounded,
    map_error=map_error if len(hard) else None,
)

# %% [markdown] tags=["side-check"]
# The lower the ceiling, the less the exponent matters, though the peak falls too. The control
# widens far less, so at this CV it is mostly the tail that makes the ridge narrow. A ceiling of 30
# hardly acts here, because a pattern of a few hundred neurons seldom reaches it. Even under a
# ceiling the ridge of a large network ends on both sides: to the left $\kappa$ turns negative, and
# to the right $\Delta$ does.
