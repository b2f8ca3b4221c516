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
# # A circular law for the pseudo-inverse
#
# Where are the eigenvalues of a random matrix times the pseudo-inverse of another? They fill a
# disc. The correlation between the two matrices sets its centre, and its radius grows with the
# load. When the disc reaches across the imaginary axis, stability is lost.
#
# This matters to us because the Jacobian has that form. By Eq. (1.7) and Eq. (1.9) it is
# $-I + (D V) R^+$. Here we replace $D V$ and $R$ by Gaussian matrices, for which the answer is
# known.
#
# You will learn
#
# - why the disc has the centre and the radius that it has;
# - why a sharp edge makes stability all or none;
# - how the same law separates signal from noise in a fitted linear model.

# %% tags=["parameters"]
n_neurons = 500  # N, the height of the matrices
scale_ratio = 0.5  # standard deviation of the entries of X over that of Y
loads = [0.2, 0.5, 0.8]  # width over height, one row of panels each
correlations = [-0.5, 0.2, 0.9]  # between matching entries, one column of panels each
correlation = 0.5  # the correlation used for the stability transition
leak = 0.5  # c, the decay rate in -c I + X Y^+
cv = 2.0  # coefficient of variation of the rates in the networks
sizes = [50, 200, 800]  # N for the stability transition
n_samples = 32  # matrices or patterns tested at each load
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
import numpy as np
from matplotlib.patches import Circle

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
from attractor_utils.theory import circular_law

rng = np.random.default_rng(seed)

# %% [markdown]
# ## The law
#
# Take two $N \times P$ matrices $X$ and $Y$, with $\alpha = P/N < 1$. Matching entries $x$ and $y$
# are jointly Gaussian, with mean zero and standard deviations $\sigma_x$ and $\sigma_y$, and are
# independent of all other entries. Two numbers describe them, their correlation $\tau$ and the
# ratio $\rho$ of their sizes:
#
# $$
# \tau = \frac{\langle x y \rangle}{\sigma_x \sigma_y}, \qquad
# \rho = \frac{\sigma_x}{\sigma_y}. \tag{3.1}
# $$
#
# (This $\tau$ is the paper's symbol, and is not the time constant.) The matrix $X Y^+$ has rank
# $P$, so $N - P$ of its eigenvalues are zero. For large $N$, the other eigenvalues $z$ fill the
# disc
#
# $$
# |z - \tau \rho| \le \rho \sqrt{(1 - \tau^2)\, \frac{\alpha}{1 - \alpha}}. \tag{3.2}
# $$
#
# The result is due to [Cohen (2025)](../book/bibliography.md). We first look at it, and then give a
# heuristic derivation. As in exercise 1 of [chapter 1](01_model.ipynb), the non-zero eigenvalues
# are those of the smaller matrix $Y^+ X$.


# %%
def sample_eigenvalues(size, load, correlation, rng):
    Y, Z = rng.standard_normal((2, size, max(1, round(load * size))))
    X = scale_ratio * (correlation * Y + np.sqrt(1 - correlation**2) * Z)
    Q, T = np.linalg.qr(Y)
    return np.linalg.eigvals(np.linalg.solve(T, Q.T @ X))


# %% tags=["hide-input"]
def draw_disc(ax, values, centre, radius):
    ax.plot(values.real, values.imag, ".", color=COLORS["grey"], markersize=3)
    ax.add_patch(Circle((centre, 0), radius, fill=False, color=COLORS["bulk"], ls="--", lw=1.5))
    ax.set_aspect("equal")


fig, axes = panels(len(loads), len(correlations), height=2.35 * len(loads), squeeze=False)
inside, radius_errors = [], []
for row, load in zip(axes, loads, strict=True):
    for ax, tau in zip(row, correlations, strict=True):
        centre = circular_law.disc_centre(tau, scale_ratio)
        radius = circular_law.disc_radius(load, tau, scale_ratio)
        values = sample_eigenvalues(n_neurons, load, tau, rng)
        draw_disc(ax, values, centre, radius)
        reach = 1.25 * radius
        ax.set(xlim=(centre - reach, centre + reach), ylim=(-reach, reach))
        ax.set_title(rf"$\alpha = {load:g}$, $\tau = {tau:g}$")
        ax.locator_params(nbins=4)
        distances = np.abs(values - centre) / radius
        inside.append(np.mean(distances <= 1.05))
        radius_errors.append(abs(distances.max() - 1))
fig.get_layout_engine().set(hspace=0.07)
fig.supxlabel("Re $z$")
fig.supylabel("Im $z$")
show(
    fig,
    "discs",
    caption="The non-zero eigenvalues of $X Y^+$ (dots) and the circle of Eq. (3.2) (the paper's "
    f"Fig. S4). One sample per panel, with $N = {n_neurons}$ and $\\rho = {scale_ratio:g}$; the "
    "axes differ between panels. In the median panel, the farthest eigenvalue is within "
    f"{np.median(radius_errors):.1%} of the predicted radius.",
    alt="A grid of eigenvalue clouds, each filling a dashed circle.",
)
record(least_inside=min(inside), radius_error=np.median(radius_errors))

# %% [markdown]
# The law is for infinite $N$. In a finite matrix the edge is blurred, and the farthest eigenvalue
# usually lies a few per cent outside.
#
# ## Why this centre
#
# Regress $X$ on $Y$. With $Y$ scaled to unit variance, $X = \tau\rho\, Y + \rho\sqrt{1-\tau^2}\, Z$,
# where $Z$ is standard Gaussian and independent of $Y$. Since $Y^+ Y = I$,
#
# $$
# Y^+ X = \tau \rho\, I + \rho \sqrt{1 - \tau^2}\; Y^+ Z. \tag{3.3}
# $$
#
# The part of $X$ that copies $Y$ shifts every eigenvalue by the regression slope $\tau\rho$. The
# unexplained part scatters them. What remains is to find the spectrum of $A = Y^+ Z$.
#
# ## Why this radius
#
# Multiplying $A$ on either side by a rotation does not change its distribution. So $A$ treats all
# directions alike: it stretches a typical vector by some factor, and points it somewhere new. The
# next multiplication by $A$ finds a typical vector again, and stretches it by the same factor.
#
# In the long run, repeated multiplication grows a vector at the rate of the largest eigenvalue. The
# radius of the spectrum is therefore the typical stretch, whose square is
#
# $$
# \frac1P \langle \operatorname{tr} A A^\top \rangle
#   = \langle \operatorname{tr} (Y^\top Y)^{-1} \rangle
#   = \frac{P}{N - P - 1} \to \frac{\alpha}{1 - \alpha}. \tag{3.4}
# $$
#
# No direction in the complex plane is singled out either, so the spectrum is round. Together with
# Eq. (3.3) this gives Eq. (3.2). The single ring theorem ([Guionnet, Krishnapur and Zeitouni,
# 2011](../book/bibliography.md)) makes this kind of argument rigorous. In general it gives a ring,
# but ours has no hole, because the square matrix $A$ shrinks some directions almost to nothing.
#
# <details>
# <summary>The two averages in the squared stretch</summary>
#
# The rows of $Z$ are independent, so $\langle Z Z^\top \rangle = P I$. Averaging over $Z$ turns
# $A A^\top = Y^+ Z Z^\top Y^{+\top}$ into $P\, Y^+ Y^{+\top} = P\, (Y^\top Y)^{-1}$.
#
# A diagonal entry of $(Y^\top Y)^{-1}$ is one over the squared distance from one column of $Y$ to
# the span of the other $P - 1$. That distance lives in $N - P + 1$ dimensions, so its square is a
# chi-squared variable with $N - P + 1$ degrees of freedom. The mean of its reciprocal is
# $1 / (N - P - 1)$, and there are $P$ such entries.
#
# </details>
#
# We met the factor $\alpha / (1 - \alpha)$ in the norm of the weights, Eq. (2.12), and the cause is
# the same. As the load rises, each pattern lies closer to the span of the others, and it takes
# larger weights to tell them apart.
#
# ## From the disc to stability
#
# Add a leak, to make the dynamics matrix $-c I + X Y^+$. Its disc meets the real axis at
#
# $$
# \lambda_\pm = -c + \rho \left(\tau \pm \sqrt{(1 - \tau^2)\, \frac{\alpha}{1 - \alpha}}\right).
# \tag{3.5}
# $$
#
# The system is stable while $\lambda_+ < 0$. If the centre is already to the right of zero, it
# never is. Otherwise, setting $\lambda_+ = 0$ and solving for the load gives
#
# $$
# \alpha_S = \frac{\max(0,\, c - \tau\rho)^2}{(c - \tau\rho)^2 + \rho^2 (1 - \tau^2)}. \tag{3.6}
# $$

# %%
room = max(0, leak - correlation * scale_ratio)
alpha_s = room**2 / (room**2 + scale_ratio**2 * (1 - correlation**2))

assert np.isclose(alpha_s, circular_law.critical_load(correlation, scale_ratio, leak))
_, right_edge = circular_law.edges(alpha_s, correlation, scale_ratio, leak)
assert np.isclose(right_edge, 0) or room == 0

# %% [markdown]
# In a large matrix the edge of the disc hardly varies between samples. Below $\alpha_S$ nearly
# every sample is stable, and above it nearly none. The paper's central claim is that the patterns
# in a network behave in the same way: all or none are stable.
#
# We test this on the Gaussian matrices and on two kinds of network. For the width of a transition
# we use $4 \int p (1 - p)\, d\alpha$, where $p$ is the stable fraction. It is zero for a step. With
# the defaults the next cell takes about half a minute.


# %% tags=["hide-input"]
def stable_fraction(exponent, size, load, rng):
    """The fraction of stable patterns; with no exponent, that of stable Gaussian matrices."""
    if exponent is None:
        samples = (sample_eigenvalues(size, load, correlation, rng) for _ in range(n_samples))
        return np.mean([values.real.max() < leak for values in samples])
    stable = []
    while len(stable) < n_samples:
        R = au.lognormal_patterns(size, max(2, round(load * size)), cv, rng=rng)
        net = au.store(R, au.Activation(exponent), self_coupling=True)
        stable += list(net.is_stable(range(min(8, R.shape[1]))))
    return np.mean(stable[:n_samples])


offsets = np.array([-0.2, -0.12, -0.07, -0.04, -0.02, 0, 0.02, 0.04, 0.07, 0.12, 0.2])
cases = {
    "gaussian": ("Gaussian matrices", None, np.unique((alpha_s + offsets).clip(0.02, 0.98))),
    "network": ("networks, $n = 1$", 1.0, np.linspace(0.1, 0.46, 13)),
    "supralinear": ("networks, $n = 1.1$", 1.1, np.linspace(0.02, 0.42, 9)),
}
fig, axes = panels(1, 3, height=2.9, sharey=True)
width_ratios = {}
for ax, (name, (title, exponent, alphas)) in zip(axes, cases.items(), strict=True):
    points = experiments.grid(exponent=[exponent], size=sorted(sizes), load=alphas)
    fractions = np.reshape(experiments.sweep(stable_fraction, points, seed), (len(sizes), -1))
    for size, p, color in zip(sorted(sizes), fractions, shades(len(sizes)), strict=True):
        band(ax, alphas, p, np.sqrt(p * (1 - p) / n_samples), color=color, label=size)
    ax.set(xlabel=r"load $\alpha$", title=title)
    widths = 4 * np.trapezoid(fractions * (1 - fractions), alphas)
    width_ratios[name] = widths[-1] / widths[0] if widths[0] > 0 else None
axes[0].axvline(alpha_s, color=COLORS["simulation"], linestyle=":")
axes[0].set_ylabel("fraction stable")
fig.legend(*axes[0].get_legend_handles_labels(), title="$N$", loc="outside right center")
letter(axes)
show(
    fig,
    "sharpening",
    caption="The stability transition at several sizes. **(a)** Gaussian matrices with "
    f"$\\tau = {correlation:g}$, $\\rho = {scale_ratio:g}$ and $c = {leak:g}$; the dotted line is "
    "Eq. (3.6). **(b, c)** Networks with self-coupled weights, $\\sigma = 1$, $\\theta = -2$ and "
    f"CV = {cv:g}. Each point tests {n_samples} matrices or patterns; bands are standard errors.",
    alt="Three panels of stable fraction against load, with one curve per size.",
)
wide_enough = max(sizes) >= 8 * min(sizes)
record(
    gaussian_critical_load=alpha_s,
    **{f"{name}_width_ratio": x if wide_enough else None for name, x in width_ratios.items()},
)
ratios = ["an undefined factor" if x is None else f"{x:.2f}" for x in width_ratios.values()]
say(
    f"From $N = {min(sizes)}$ to $N = {max(sizes)}$, the width is multiplied by {ratios[0]} for "
    f"the Gaussian matrices, by {ratios[1]} for networks with $n = 1$, and by {ratios[2]} for "
    f"networks with $n = 1.1$. A width that fell as $1/\\sqrt N$ would be multiplied by "
    f"{np.sqrt(min(sizes) / max(sizes)):.2f}. The factor for $n = 1.1$ needs care, because that transition "
    f"also moves: at load {alphas[2]:.2f}, the stable share is {fractions[0, 2]:.0%} in the smallest "
    f"networks with $n = 1.1$, and {fractions[-1, 2]:.0%} in the largest."
)

# %% [markdown]
# A sharp transition needs the deciding eigenvalue to be nearly the same for all patterns. The edge
# of a disc is, because it is made by many eigenvalues together. A lone eigenvalue outside the disc
# need not be: with $n > 1$ the gain grows without bound, and a pattern's few most active neurons
# can decide its fate. A larger network contains more extreme neurons, so size then works against
# stability. [Chapter 4](04_outliers.ipynb) is about such outliers.
#
# ## Outside neuroscience: modes in noisy data
#
# *Dynamic mode decomposition* ([Schmid, 2010](../book/bibliography.md)) fits a linear map to pairs
# of snapshots of a fluid flow, or of any other system, and reads its eigenvalues as the system's
# modes. The paper suggests it as a use for the law, and here we try that. Put $N$ snapshots of $P$
# sensors in the rows of $Y$, and the snapshots one step later in $X$. The least-squares map is
# $Y^+ X$.
#
# Suppose that each sensor merely relaxes, keeping a fraction $a$ of its value at each step, while
# noise holds its variance steady. Then $\tau = a$ and $\rho = 1$. The true eigenvalues all equal
# $a$, but the fitted ones fill a disc. A mode deserves belief only if it lies outside. We hide one
# real oscillation among such sensors, and look for it.

# %%
n_sensors, decay, oscillation = 80, 0.6, 0.95 * np.exp(0.9j)
true_map = decay * np.eye(n_sensors)
true_map[:2, :2] = [[oscillation.real, oscillation.imag], [-oscillation.imag, oscillation.real]]
noise_scale = np.sqrt(1 - (true_map**2).sum(axis=0))


def fitted_modes(n_snapshots):
    before, noise = rng.standard_normal((2, n_snapshots, n_sensors))
    after = before @ true_map + noise_scale * noise
    return np.linalg.eigvals(np.linalg.pinv(before) @ after)


# %% tags=["hide-input"]
fig, axes = panels(1, 3, height=3.0, sharex=True, sharey=True)
for ax, n_snapshots in zip(axes, [160, 400, 2000], strict=True):
    radius = circular_law.disc_radius(n_sensors / n_snapshots, decay, 1.0)
    draw_disc(ax, fitted_modes(n_snapshots), decay, radius)
    ax.add_patch(Circle((0, 0), 1, fill=False, color=COLORS["simulation"], linewidth=0.8))
    truth = np.array([oscillation, oscillation.conjugate()])
    ax.plot(truth.real, truth.imag, "o", color=COLORS["mem"], fillstyle="none", markersize=9)
    ax.set(xlim=(-0.4, 1.6), ylim=(-1.1, 1.1), xlabel="Re $z$", title=f"{n_snapshots} snapshots")
axes[0].set_ylabel("Im $z$")
letter(axes)
show(
    fig,
    "mode-decomposition",
    caption=f"Modes fitted to {n_sensors} sensors, from independent pairs of snapshots (one fit "
    "per panel). Orange rings mark the true oscillation. The other modes are noise, and fill the "
    "dashed disc of Eq. (3.2). Those outside the solid unit circle appear to grow, although nothing "
    "in the system does.",
    alt="Three eigenvalue clouds that shrink with more data, exposing a pair of true modes.",
)

# %% [markdown]
# ## Explore
#
# Correlation moves the disc sideways, and shrinks it as $|\tau|$ grows. Load only inflates it. Find
# the load at which it crosses zero, for each correlation.


# %% tags=["hide-input"]
def draw_spectrum(load, correlation):
    values = sample_eigenvalues(300, load, correlation, np.random.default_rng(seed)) - leak
    left, right = circular_law.edges(load, correlation, scale_ratio, leak)
    fig, ax = panels(height=3.6)
    draw_disc(ax, values, (left + right) / 2, (right - left) / 2)
    ax.axvline(0, color=COLORS["simulation"], linewidth=1)
    ax.set_xlim(-leak - 2.5 * scale_ratio, -leak + 2.5 * scale_ratio)
    ax.set_ylim(-1.8 * scale_ratio, 1.8 * scale_ratio)
    critical = circular_law.critical_load(correlation, scale_ratio, leak)
    ax.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    ax.set_title(rf"$\lambda_+ = {right:.2f}$, $\alpha_S = {critical:.2f}$")
    return fig


explore(
    draw_spectrum,
    alt="A disc of eigenvalues beside the imaginary axis.",
    load=Slider("load α", [0.03, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75], start=0.2),
    correlation=Slider("correlation τ", [-0.4, 0.0, 0.5, 0.9], start=0.5),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: how much data is enough?
#
# In the example with sensors, how many snapshots does it take for the disc of spurious modes to fit
# inside the unit circle? Why are slow systems harder?

# %% [markdown] tags=["solution"]
# The disc touches the unit circle at $z = 1$, so Eq. (3.6) applies with $c = \rho = 1$ and
# $\tau = a$. It simplifies to $\alpha_S = (1 - a)/2$. We need $2 / (1 - a)$ snapshots per sensor,
# which grows without bound as the system slows down.

# %% tags=["solution"]
needed = round(n_sensors / circular_law.critical_load(decay, 1.0))
growing = [np.sum(np.abs(fitted_modes(count)) > 1) for count in (needed // 2, 2 * needed)]
say(
    f"The bound is {needed} snapshots. A fit to half as many has {growing[0]} growing modes, and a "
    f"fit to twice as many has {growing[1]}."
)

# %% [markdown]
# ### Exercise 2: must the entries be Gaussian?
#
# Firing rates are not Gaussian. Repeat the experiment at $\tau = 0$ and $\alpha = 0.3$ with entries
# of $\pm 1$, and with centred log-normal entries. Does the radius survive?

# %% [markdown] tags=["solution"]
# Eq. (3.4) used little beyond variances, so we expect the law to hold for large $N$ whenever the
# entries are independent and their variance is finite. Heavy tails should slow the convergence.

# %% tags=["solution"]
shape = (2, 1000, 300)
ensembles = {
    "Gaussian": rng.standard_normal(shape),
    "binary": rng.choice([-1.0, 1.0], shape),
    "log-normal": au.lognormal_patterns(2000, 300, cv, rng=rng).reshape(shape) - 1,
}
radii = {
    name: np.abs(np.linalg.eigvals(np.linalg.pinv(Y) @ X)).max()
    for name, (X, Y) in ensembles.items()
}
predicted = circular_law.disc_radius(0.3, 0.0, 1.0)
excesses = ", ".join(f"{radius / predicted - 1:+.0%} for {name}" for name, radius in radii.items())
say(
    f"At $N = 1000$, the farthest eigenvalue differs from the predicted radius by {excesses} "
    "entries. The first shows how blurred the edge is even when the law's assumptions hold."
)

# %% [markdown]
# ## What to take away
#
# - The non-zero eigenvalues of $X Y^+$ fill a disc. Its centre is the slope of $X$ on $Y$, and its
#   radius is the unexplained part times $\sqrt{\alpha / (1 - \alpha)}$.
# - Where the edge of the disc decides stability, a large system is stable below one load and
#   unstable above it.
# - The law assumes independent entries with mean zero. The Jacobian's are neither, and
#   [chapter 4](04_outliers.ipynb) shows what that changes.
