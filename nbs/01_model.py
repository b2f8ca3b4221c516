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
# # A network that remembers
#
# How can a network of neurons hold a memory? An old answer is that the memory is a pattern of
# firing rates at which the network comes to rest. Start it from a fragment of the pattern, and its
# own dynamics fill in the remainder.
#
# This chapter builds such a network, following
# [Cohen and Lengyel (arXiv:2507.10383)](../book/bibliography.md). Making patterns into resting
# states turns out to be linear algebra. Whether the network *returns* to them is a harder question,
# and it is the subject of the rest of the book.
#
# You will learn
#
# - how the neurons and the memories are modelled;
# - how to find the smallest weights that store given patterns;
# - how the Jacobian tells whether a memory is stable.

# %% tags=["parameters"]
n_neurons = 16  # size of the small network that we draw in full
n_patterns = 3  # patterns that it stores
cv = 2.0  # coefficient of variation of the rates
exponent = 1.0  # n, the power of the activation function
smoothness = 1.0  # sigma, the width of its bend
threshold = -2.0  # theta, the position of its bend
self_coupling = False  # whether a neuron may connect to itself
picture_size = 64  # the photograph's side in pixels, with one neuron per pixel
n_other_memories = 99  # random patterns stored beside the photograph
silenced = 0.4  # fraction of the neurons that are set to zero in a cue
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
from scipy import stats

import attractor_utils as au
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
)

rng = np.random.default_rng(seed)
coupling_name = "self-coupled" if self_coupling else "zero-diagonal"

# %% [markdown]
# ## A first memory
#
# We give each pixel of a photograph its own neuron, with a rate that rises with the pixel's
# brightness. We store that pattern among many random ones, silence some of the neurons, and let the
# network run. Time is counted in units of $\tau$, the response time of one neuron.

# %%
activation = au.Activation(exponent, smoothness, threshold)

pixels = au.photograph_tiles(1, picture_size)[:, 0]
others = au.lognormal_patterns(pixels.size, n_other_memories, cv, rng=rng)
# Keep the pixels' order of brightness, and take their rates from the same distribution.
sorted_rates = np.sort(au.lognormal_patterns(pixels.size, 1, cv, rng=rng)[:, 0])
picture = sorted_rates[pixels.argsort().argsort()]

album = au.store(np.column_stack([picture, others]), activation, self_coupling)
recall = album.recall(au.damage(picture, silenced, rng=rng), record_times=[0, 1, 3, 10])

# %% tags=["hide-input"]
frames = {
    "stored": picture,
    "cue, $t = 0$": recall.trajectory[0],
    r"$t = \tau$": recall.trajectory[1],
    r"$t = 3\tau$": recall.trajectory[2],
    r"$t = 10\tau$": recall.trajectory[3],
    rf"{recall.status}, $t = {recall.time:.0f}\tau$": recall.final,
}
fig, axes = panels(2, 3, height=5.2)
for ax, (title, rates) in zip(axes.flat, frames.items(), strict=True):
    grey = np.interp(rates, sorted_rates, np.sort(pixels)).reshape(picture_size, -1)
    ax.imshow(grey, cmap="gray", vmin=pixels.min(), vmax=pixels.max())
    ax.set_title(title)
    ax.axis("off")
picture_error = np.linalg.norm(recall.final - picture) / np.linalg.norm(picture)
outcome = "restore the picture" if picture_error < 0.01 else "do not restore the picture"
show(
    fig,
    "photograph",
    caption=f"A network of $N = {pixels.size}$ neurons with {coupling_name} weights stores this "
    f"photograph and {n_other_memories} random patterns. From one cue with {silenced:.0%} of the "
    f"neurons silenced, the dynamics {outcome}: the final state is off by {100 * picture_error:.2g}%. "
    "The portrait of Grace Hopper is a US Navy photograph that ships with matplotlib.",
    alt="A portrait, a copy speckled with black pixels, and four later states of the network.",
)
record(picture_error=picture_error, picture_status=str(recall.status))

# %% [markdown]
# ## The neurons
#
# There are $N$ neurons. Neuron $i$ has a voltage $v_i$ and fires at a rate $h(v_i) \ge 0$. The
# weight $W_{ij}$ says how strongly neuron $j$ drives neuron $i$. Each voltage relaxes towards its
# input with time constant $\tau$:
#
# $$
# \tau \dot{\mathbf v} = -\mathbf v + W h(\mathbf v). \tag{1.1}
# $$
#
# We shall mostly follow the rates $\mathbf r$ instead:
#
# $$
# \tau \dot{\mathbf r} = -\mathbf r + h(W \mathbf r). \tag{1.2}
# $$
#
# The two describe the same network ([Miller and Fumarola, 2012](../book/bibliography.md)). Multiply
# Eq. (1.2) by $W$ and write $\mathbf v = W \mathbf r$, and you have Eq. (1.1). From here on we
# measure time in units of $\tau$.
#
# The activation function is a power law with a softened corner:
#
# $$
# h(v) = g(v - \theta), \qquad
# g(x) = \left[\frac{\sigma}{\pi} \ln\left(1 + e^{\pi x / \sigma}\right)\right]^n. \tag{1.3}
# $$
#
# Far above the *threshold* $\theta$ the rate grows as a power, with *exponent* $n$. Far below, it
# decays exponentially. The *smoothness* $\sigma$ is the width of the bend between the two, and
# stands for noise in the voltage. At $\sigma = 0$ the bend is a corner, and a neuron below
# threshold is exactly silent.
#
# ## The memories
#
# A memory is a vector $\mathbf r^\mu$ of $N$ rates. There are $P$ of them, and $\alpha = P/N$ is
# the *load*. Rates in the cortex are spread over orders of magnitude
# ([Buzsáki and Mizuseki, 2014](../book/bibliography.md)), so we draw each one independently from a
# log-normal distribution with mean 1:
#
# $$
# r = e^{s z - s^2/2}, \qquad s^2 = \ln(1 + \mathrm{CV}^2), \tag{1.4}
# $$
#
# where $z$ is a standard normal variable. The coefficient of variation, CV, is the standard
# deviation of $r$ over its mean. These patterns are *dense*: no rate is zero. With a high CV they
# look sparse all the same, because a few neurons carry most of the activity.

# %% tags=["hide-input"]
families = {
    "exponent": ("$n$", [0.8, 1.0, 1.2, 1.5]),
    "smoothness": (r"$\sigma$", [0.25, 1.0, 2.0, 4.0]),
    "threshold": (r"$\theta$", [-4.0, -2.0, 0.0, 1.0]),
}


def with_stars(values, default):
    """Each value, the default among them, with a colour and a label."""
    values = sorted({*values, default})
    labels = [f"{value:g}{'*' * (value == default)}" for value in values]
    return zip(values, shades(len(values)), labels, strict=True)


fig, axes = panels(2, 2, height=5.4)
for ax, (name, (symbol, values)) in zip(axes.flat, families.items(), strict=False):
    v = np.linspace(-6, 4, 300) if name == "threshold" else threshold + np.linspace(-3, 3, 300)
    for value, color, label in with_stars(values, getattr(activation, name)):
        ax.plot(v, replace(activation, **{name: value})(v), color=color, label=label)
    ax.set(xlabel="voltage $v$", ylabel="rate $h(v)$")
    ax.legend(title=f"{name} {symbol}", loc="upper left")

ax, inset = axes[1, 1], axes[1, 1].inset_axes([0.42, 0.6, 0.33, 0.38])
r = np.geomspace(1e-4, 1e2, 600)
for value, color, label in with_stars([0.5, 1.0, 2.0, 4.0], cv):
    s = np.sqrt(np.log(1 + value**2))
    density = stats.lognorm.pdf(r, s, scale=np.exp(-(s**2) / 2))
    ax.plot(r, density, color=color, label=label)
    inset.semilogx(r, r * density / np.max(r * density), color=color, linewidth=1.2)
ax.set(xlim=(0, 3), xlabel="rate $r$", ylabel="probability density")
ax.legend(title="CV", loc="upper right")
inset.set(xticks=[1e-3, 1], yticks=[])
inset.minorticks_off()
letter(axes)
show(
    fig,
    "ingredients",
    caption="The ingredients of the model (the paper's Fig. 1a–c). **(a–c)** Eq. (1.3) as one "
    "parameter varies. **(d)** The distribution of the rates; the inset shows the density of "
    "$\\ln r$, scaled to its peak. Stars mark the values used in this chapter.",
    alt="Three families of rising activation curves, and four log-normal densities.",
)

# %% [markdown]
# The paper's text does not give the starred values of its Fig. 1. The book's defaults, $n = 1$,
# $\sigma = 1$, $\theta = -2$ and CV = 2, are our choice, taken from the paper's Fig. S5.
#
# ## Storing patterns
#
# A pattern is a fixed point of Eq. (1.2) if $\mathbf r^\mu = h(W \mathbf r^\mu)$. This looks
# nonlinear in $W$, but $h$ is invertible: the rate that a neuron should have tells us the voltage
# that it needs, $v = g^{-1}(r) + \theta$. Put the patterns in the columns of an $N \times P$ matrix
# $R$, and those voltages in $V$. The condition is then simply $W R = V$.
#
# With $P < N$ there are more unknowns than equations. Among the solutions we take the smallest:
#
# $$
# \min_W \ \tfrac12 \sum_{ij} W_{ij}^2 \quad \text{subject to} \quad W R = V. \tag{1.5}
# $$
#
# We may also forbid *self-coupling*, which adds the constraints $W_{ii} = 0$. Attach a multiplier
# $\Gamma_{i\mu}$ to each fixed-point equation, and $\gamma_i$ to each diagonal entry:
#
# $$
# \mathcal L = \tfrac12 \operatorname{tr} W^\top W
#   + \operatorname{tr} \Gamma^\top (V - W R) + \sum_i \gamma_i W_{ii}. \tag{1.6}
# $$
#
# The derivative with respect to $W$ vanishes at
# $W = \Gamma R^\top - \operatorname{diag}(\boldsymbol\gamma)$. If self-coupling is allowed, then
# $\boldsymbol\gamma = 0$, and $W R = V$ gives $\Gamma = V (R^\top R)^{-1}$. So
#
# $$
# W = V R^+, \qquad R^+ = (R^\top R)^{-1} R^\top. \tag{1.7}
# $$
#
# $R^+$ is the *pseudo-inverse* of $R$. It reads a state as a mixture of the stored patterns, and
# $V$ returns the same mixture of their voltages. Without self-coupling there is one more term:
#
# $$
# \begin{aligned}
# W &= V R^+ - \operatorname{diag}(\boldsymbol\gamma)\,(I - R R^+), \\
# \gamma_i &= \frac{(V R^+)_{ii}}{1 - (R R^+)_{ii}}.
# \end{aligned} \tag{1.8}
# $$
#
# <details>
# <summary>Solving for the multipliers</summary>
#
# Insert $W = \Gamma R^\top - \operatorname{diag}(\boldsymbol\gamma)$ into $W R = V$:
#
# $$
# \Gamma R^\top R = V + \operatorname{diag}(\boldsymbol\gamma) R.
# $$
#
# Linearly independent patterns make $R^\top R$ invertible, so
# $\Gamma R^\top = V R^+ + \operatorname{diag}(\boldsymbol\gamma) R R^+$. Subtracting
# $\operatorname{diag}(\boldsymbol\gamma)$ gives the first line of Eq. (1.8). Setting its diagonal
# to zero gives the second.
#
# The matrix $I - R R^+$ projects on the directions orthogonal to every pattern. That is why the
# correction can cancel the diagonal and yet leave each fixed point where it was.
#
# </details>
#
# The book uses both solutions, as the paper does, and every figure says which: *self-coupled*
# weights are Eq. (1.7), and *zero-diagonal* weights are Eq. (1.8). Here they are in plain numpy.

# %%
R = au.lognormal_patterns(n_neurons, n_patterns, cv, rng=rng)
V = activation.inverse(R)

R_plus = np.linalg.pinv(R)
W = V @ R_plus
if not self_coupling:
    complement = np.eye(n_neurons) - R @ R_plus
    gamma = np.diag(W) / np.diag(complement)
    W = W - gamma[:, None] * complement

# %% [markdown]
# `au.store` does the same through a QR factorisation, and checks its input.

# %%
net = au.store(R, activation, self_coupling)

assert np.allclose(net.weights, W)
assert np.allclose(activation(net.weights @ R), R)  # every pattern is a fixed point

# %% [markdown]
# ## Is the memory stable?
#
# A pencil balanced on its tip is at a fixed point too. To be recalled, a pattern must attract the
# states around it. Write $\mathbf r = \mathbf r^\mu + \boldsymbol\epsilon$ and expand Eq. (1.2) to
# first order. This gives $\dot{\boldsymbol\epsilon} = J \boldsymbol\epsilon$, with the *Jacobian*
#
# $$
# J = -I + D W, \qquad D = \operatorname{diag}(d_1, \dots, d_N). \tag{1.9}
# $$
#
# The *gain* $d_i = g'(g^{-1}(r_i^\mu))$ is the slope of neuron $i$'s activation function at its
# stored rate. It multiplies everything that the neuron receives, which is *row* $i$ of $W$. All
# patterns share the weights, but each has its own gains, and so its own Jacobian.
#
# A perturbation along an eigenvector of $J$ with eigenvalue $\lambda$ evolves as $e^{\lambda t}$.
# The largest real part of any eigenvalue is the *spectral abscissa*, and the pattern is *stable* if
# that is negative. We count zero as not stable. Finite differences confirm Eq. (1.9):

# %%
J = -np.eye(n_neurons) + activation.gain(R[:, 0])[:, None] * W


def velocity(rates):
    return -rates + activation(W @ rates)


nudges = 1e-6 * np.eye(n_neurons)
differences = (velocity(R[:, [0]] + nudges) - velocity(R[:, [0]] - nudges)) / 2e-6

assert np.allclose(J, differences, atol=1e-5)
assert np.allclose(J, net.jacobian(0))

# %% [markdown]
# This network is small enough to see whole: its patterns, its weights, its eigenvalues, and one
# attempt at recall.

# %% tags=["hide-input"]
times = np.concatenate([[0], np.geomspace(0.05, 300, 120)])
best = net.spectral_abscissa().argmin()
attempt = net.recall(au.damage(R[:, best], noise=0.5, rng=rng), duration=300, record_times=times)

fig, axes = panels(2, 2, height=5.6)
image = axes[0, 0].imshow(R, cmap="Greys", aspect="auto", vmin=0)
axes[0, 0].set(xlabel=r"pattern $\mu$", ylabel="neuron $i$")
fig.colorbar(image, label="rate")
limit = np.abs(W).max()
image = axes[0, 1].imshow(W, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
axes[0, 1].set(xlabel="from neuron $j$", ylabel="to neuron $i$")
fig.colorbar(image, label="weight")
for ax in axes[0]:
    ax.locator_params(integer=True, nbins=5)

for index, color in enumerate(shades(n_patterns)):
    values = net.eigenvalues(index)
    axes[1, 0].plot(values.real, values.imag, "o", color=color, alpha=0.7, label=index)
axes[1, 0].axvline(0, color=COLORS["grey"], linewidth=1)
axes[1, 0].set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
if n_patterns <= 5:
    axes[1, 0].legend(title="pattern", loc="center left", bbox_to_anchor=(1, 0.5))

axes[1, 1].loglog(times[1:], attempt.trajectory[1:], color=COLORS["bulk"], linewidth=1)
axes[1, 1].plot(np.full(n_neurons, 400), R[:, best], "<", color=COLORS["simulation"])
axes[1, 1].set(
    xlabel=r"time $t / \tau$", ylabel="rate", ylim=R[:, best].max() * np.array([1e-3, 3])
)
letter(axes)
show(
    fig,
    "small-network",
    caption=f"One network with $N = {n_neurons}$, $P = {n_patterns}$ and {coupling_name} weights. "
    "**(a)** The patterns. **(b)** The weights. **(c)** The eigenvalues of each pattern's Jacobian; "
    f"{net.is_stable().sum()} of the {n_patterns} patterns have them all to the left of zero. "
    f"**(d)** Every neuron's rate after a noisy cue for pattern {best}, which has the lowest "
    "spectral abscissa. Arrowheads mark its stored rates.",
    alt="Heat maps of the patterns and weights, eigenvalues in the plane, and rates against time.",
)
record(spectral_abscissa=net.spectral_abscissa(), asymmetry=au.asymmetry_index(W))

# %% [markdown]
# The weights are not symmetric. Classical attractor networks
# ([Hopfield, 1982](../book/bibliography.md)) owe their stability to symmetric weights, which give
# the dynamics an energy to descend. We have no such guarantee, and nothing in Eq. (1.5) asked for
# stability. If we get it, we get it for free.
#
# ## Explore
#
# Raise the load of a network of 96 neurons. The patterns remain exact fixed points throughout.
# Watch where the eigenvalues go, and what becomes of a slightly damaged cue.

# %% tags=["hide-input"]
pool = au.lognormal_patterns(96, 72, cv, rng=rng)


def draw_recall(load, exponent):
    patterns = pool[:, : round(96 * load)]
    network = au.store(patterns, replace(activation, exponent=exponent), self_coupling)
    values = np.concatenate([network.eigenvalues(index) for index in range(4)])
    targets, t = patterns[:, :4], np.linspace(0, 100, 41)
    cues = au.damage(targets, noise=0.1, rng=seed)
    states = network.recall(cues, duration=100, record_times=t, tolerance=1e-6).trajectory
    errors = np.linalg.norm(states - targets, axis=1) / np.linalg.norm(targets, axis=0)

    fig, (left, right) = panels(1, 2)
    colors = np.where(values.real < 0, COLORS["bulk"], COLORS["unstable"])
    left.scatter(values.real, values.imag, s=9, c=colors)
    left.axvline(0, color=COLORS["grey"], linewidth=1)
    left.set(xlim=(-0.8, 0.4), ylim=(-0.2, 0.2), xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    left.set_title(f"{network.is_stable(range(4)).sum()} of 4 patterns stable")
    right.plot(t, np.log10(errors), color=COLORS["simulation"], linewidth=1.2)
    right.set(ylim=(-4, 1), xlabel=r"time $t / \tau$", ylabel=r"$\log_{10}$ relative error")
    right.set_title("recall of the same four")
    return fig


explore(
    draw_recall,
    alt="Eigenvalues of four Jacobians, beside the error of four recalls against time.",
    load=Slider("load α", [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75], start=0.1),
    exponent=Slider("exponent n", [0.9, 1.0, 1.2], start=1.0),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: a smaller eigenvalue problem
#
# With self-coupled weights, $D W = (D V) R^+$ has rank $P$. Show that its non-zero eigenvalues are
# those of the $P \times P$ matrix $R^+ D V$, and check this numerically. Where are the other
# eigenvalues of $J$?

# %% [markdown] tags=["solution"]
# If $A B \mathbf x = z \mathbf x$ with $z \ne 0$, then $B A (B \mathbf x) = z\, B \mathbf x$ and
# $B \mathbf x \ne 0$. So $A B$ and $B A$ share their non-zero eigenvalues. The other $N - P$
# eigenvalues of $D W$ are zero, which puts those of $J$ at $-1$. This is the main reason why the
# book's simulations are fast.

# %% tags=["solution"]
DV = activation.gain(R[:, 0])[:, None] * V
small, full = np.linalg.eigvals(R_plus @ DV), np.linalg.eigvals(DV @ R_plus)
gap = np.abs(small[:, None] - full).min(axis=1).max()
say(f"Each of the {small.size} eigenvalues is within {gap:.0e} of one of the full matrix.")

# %% [markdown]
# ### Exercise 2: how much noise is σ?
#
# The paper motivates Eq. (1.3) as a hard rectifier whose input carries Gaussian noise of standard
# deviation $\sigma$. Compare the two at threshold, for $n = 1$. How much noise does a smoothness of
# 1 really stand for?

# %% [markdown] tags=["solution"]
# At $x = 0$, Eq. (1.3) gives $\sigma \ln 2 / \pi$. The mean of a rectified Gaussian is
# $\sigma / \sqrt{2\pi}$. The shapes are alike, but $\sigma$ should not be read literally as the
# size of the noise.

# %% tags=["solution"]
soft = au.Activation(exponent=1, smoothness=1, threshold=0)(0.0)
noisy = stats.norm.expect(lambda z: z, lb=0)
say(
    f"The soft rectifier gives {soft:.3f} and the noisy one {noisy:.3f}. They match at threshold "
    f"if the noise has standard deviation ${soft / noisy:.2f}\\,\\sigma$."
)

# %% [markdown]
# ## What to take away
#
# - Storing dense patterns is a linear problem, solved by the pseudo-inverse.
# - Each pattern has its own Jacobian, $J = -I + D W$, and is stable if all the eigenvalues have
#   negative real parts.
# - Storage does not imply stability. [Chapter 2](02_replica_capacity.ipynb) finds the load at which
#   storage fails, and shows that stability fails well before.
