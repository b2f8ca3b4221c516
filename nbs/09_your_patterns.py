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
# # Your own patterns

# %% tags=["parameters"]
patterns_file = None  # a table of rates: text, .xlsx, .npy, .npz or .mat; None uses a photograph
rows = None  # what the file's rows are: neurons (if unset) or patterns
name = None  # the sheet or array, if the file has several
header: bool | None = None  # whether the file's first row holds names; detected if unset
labels: bool | None = None  # whether its first column holds names; detected if unset
decimal = None  # its decimal mark; detected if unset
encoding = None  # its text encoding; detected if unset
clip_negative = False  # set its negative values to zero instead of refusing them
tile_size = 32  # side of the photograph's tiles in pixels, when there is no file
floor = 0.001  # lower rates are raised to this fraction of the mean rate
exponent = 1.0  # n, the power of the activation function
smoothness = 1.0  # sigma, in units of the mean rate; above zero
threshold = -2.0  # theta, in units of the mean rate
self_coupling = True  # False keeps the diagonal of the weights at zero, and is slower
exponents = [0.8, 0.9, 1.0, 1.1, 1.25]  # values of n to search
smoothnesses = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0]  # values of sigma to search
thresholds = [-8.0, -4.0, -2.0, -1.0, 0.0]  # values of theta to search
n_shuffles = 5  # shuffled controls of each kind
margin = 0.04  # the rate of decay that stabilised weights aim for
max_stabilized = 64  # more patterns than this are not stabilised, since the time grows as P^4
silenced = [0.02, 0.1, 0.3]  # fractions of the neurons set to zero in a cue
duration = 1000.0  # time allowed for recall, in units of tau
seed = 0  # seed of all random draws

# %% tags=["hide-input"]
# The whole analysis, so that the verdict can come first. It takes about 10 seconds by default.
import itertools
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats

import attractor_utils as au
from attractor_utils.display import (
    COLORS,
    Slider,
    explore,
    letter,
    literal,
    output_path,
    panels,
    record,
    say,
    show,
    table,
)
from attractor_utils.theory import cavity, stability

if smoothness <= 0 or n_shuffles < 1:
    raise ValueError("smoothness must be above zero, and n_shuffles at least 1.")
if patterns_file:
    options = {"rows": rows, "name": name, "header": header, "labels": labels, "decimal": decimal}
    source = au.read_pattern_table(
        patterns_file, encoding=encoding, clip_negative=clip_negative, **options
    )
else:
    tiles = au.photograph_tiles(4, tile_size)
    pixels = tuple(map(str, range(len(tiles))))
    places = tuple(f"row {k // 4 + 1}, column {k % 4 + 1}" for k in range(16))
    source = au.PatternTable(tiles, pixels, places, notes=(), doubts=())

recording = au.prepare_recording(source.rates, floor, self_coupling)
R = recording.rates
N, P = R.shape
activation = au.Activation(exponent, smoothness, threshold)
rng = np.random.default_rng(seed)
sample = np.sort(
    rng.permutation(P)[: 24 if P <= 64 else 8]
)  # the patterns that the search and the spectra use


def abscissas_of(patterns, activation, self_coupling=self_coupling):
    """The sample's spectral abscissas, infinite if such a network cannot be built."""
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            net = au.store(patterns, activation, self_coupling)
            return net.spectral_abscissa(sample[sample < patterns.shape[1]])
    except (au.CapacityError, OverflowError, RuntimeWarning):
        return np.full(len(sample), np.inf)


def share_stable(abscissas):
    return float(np.mean(np.asarray(abscissas) < -1e-9))


# Minimal-norm weights, for the given activation and for the best one on a grid.
grid = itertools.product(exponents, smoothnesses, thresholds)
candidates = [activation, *itertools.starmap(au.Activation, grid)]
searched = [abscissas_of(R, candidate, self_coupling=True) for candidate in candidates]
best = candidates[
    np.lexsort([np.median(searched, axis=1), [-share_stable(a) for a in searched]])[0]
]
networks = {"minimal norm": au.store(R, activation, self_coupling)}
if best != activation:
    networks["minimal norm, best activation"] = au.store(R, best, self_coupling)

# Stabilised weights, from each of these that needs them.
for label, net in list(networks.items()):
    if max_stabilized >= P and not net.is_stable().all():
        try:
            net = au.stabilize(net, margin)
        except au.StabilizationError as failure:
            net = failure.network
        networks[label.replace("minimal norm", "stabilised")] = net
stable = {label: net.is_stable() for label, net in networks.items()}

# Recall, from the same cues for every network. An unstable pattern cannot be recalled.
one_neuron = float(np.ceil(100 / N)) / 100  # the mildest cue still loses a neuron
silenced = sorted({fraction if fraction * N >= 1 else one_neuron for fraction in silenced})
cues = np.stack([au.damage(R, fraction, rng=rng) for fraction in silenced], axis=1)
recalled = {label: np.zeros((len(silenced), P), dtype=bool) for label in networks}
for label, net in networks.items():
    if (tried := stable[label]).any():
        final = net.recall(cues[..., tried].reshape(N, -1), duration, tolerance=1e-5).final
        misses = final.reshape(N, len(silenced), -1) - R[:, None, tried]
        recalled[label][:, tried] = np.linalg.norm(misses, axis=0) < 0.01 * np.linalg.norm(
            R[:, tried], axis=0
        )

chosen = max(networks, key=lambda label: (stable[label].sum(), recalled[label].sum()))
minimal, delivered = networks["minimal norm"], networks[chosen]
before = np.array([minimal.eigenvalues(mu) for mu in range(P)])
after = before if delivered is minimal else np.array([delivered.eigenvalues(mu) for mu in range(P)])


# %% tags=["remove-input"]
def count(n, noun):
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def describe(activation):
    return f"$n={activation.exponent:g}$, $\\sigma={activation.smoothness:g}$, $\\theta={activation.threshold:g}$"


def of_all(flags):
    return f"{np.sum(flags)} of {P}"


def norm_ratio(net):
    """The norm, relative to the smallest that stores the patterns with the same activation."""
    smallest = au.store(R, net.activation, self_coupling).weights
    return float(np.linalg.norm(net.weights) / (np.linalg.norm(smallest) or 1.0))


reasons = Counter(recording.left_out.values())
n_unstorable = reasons["over capacity"] + reasons["dependent"]
n_before, n_after = stable["minimal norm"].sum(), stable[chosen].sum()
these = "These patterns" if patterns_file else "The tiles of a photograph"
if n_unstorable:
    verdict = f"{these} cannot all be stored."
elif n_before == P:
    verdict = f"{these} can be stored, and all are stable."
elif n_after == P:
    verdict = f"{these} can all be stable memories, but not with the simplest network."
else:
    how_many = f"only {n_after} of {P}" if n_after else "none"
    verdict = f"{these} can be stored, but {how_many} are stable in the best network that we built."

findings = [f"**Check this first.** {literal(doubt)}" for doubt in source.doubts]
storage = f"{count(P, 'pattern')} of {count(N, 'neuron')} can be stored as exact fixed points."
if reasons["over capacity"]:
    storage = (
        f"{count(N, 'neuron')} can hold at most {N - (not self_coupling)} dense patterns, and there "
        f"are {P + n_unstorable}. The rest of this report is about the first {P} independent ones."
    )
elif reasons["dependent"]:
    storage = (
        f"We left out {count(n_unstorable, 'pattern')} that can be made by scaling and adding "
        f"others. The remaining {storage}"
    )
if trivial := reasons["repeat"] + reasons["silent"]:
    storage += f" That is without {count(trivial, 'repeated or silent pattern')}."
findings.append(f"**Storage.** {storage}")

text = f"**Stability.** With the smallest weights that store them, and the activation {describe(activation)}, {of_all(n_before)} are stable."
if "minimal norm, best activation" in networks and n_before < P:
    text += f" With the best activation that we found, {of_all(stable['minimal norm, best activation'])} are."
findings.append(text)
text = f"**Weights.** The saved network has {of_all(n_after)} stable. It uses {describe(delivered.activation)}"
if chosen.startswith("stabilised"):
    text += f" and stabilised weights, with {norm_ratio(delivered):.2f} times the minimal norm."
else:
    text += " and minimal-norm weights."
if n_after < P and max_stabilized < P:
    text += f" We did not try to stabilise the rest: for that, raise `max_stabilized` to {P}."
findings.append(text)
results = [
    f"{of_all(flags)} with {f:.0%}" for f, flags in zip(silenced, recalled[chosen], strict=True)
]
results[0] += " of the neurons silenced"
findings.append(f"**Recall.** From one damaged cue per pattern, it recalls {', '.join(results)}.")
say(f"**{verdict}**\n\n" + "\n".join(f"- {finding}" for finding in findings))
record(
    verdict=verdict,
    n_neurons=N,
    n_patterns=P,
    n_left_out=len(recording.left_out),
    scale=recording.scale,
    n_stable_minimal_norm=n_before,
    n_stable_saved=n_after,
    saved_network=chosen,
    norm_ratio=norm_ratio(delivered),
    n_recalled_saved=recalled[chosen].sum(axis=1),
    best_activation=[best.exponent, best.smoothness, best.threshold],
)

# %% tags=["hide-input"]
weights_used = f"{'Self-coupled' if self_coupling else 'Zero-diagonal'} weights, $N={N}$, $P={P}$."
numbers = recording.patterns
fig, ax = panels(height=2.8)
ax.axhline(0, color=COLORS["grey"], lw=1)
ax.vlines(numbers, before[:, 0].real, after[:, 0].real, color=COLORS["grey"], lw=0.8)
ax.plot(numbers, before[:, 0].real, "o", color=COLORS["simulation"], label="minimal norm")
if delivered is not minimal:
    ax.plot(numbers, after[:, 0].real, "D", color=COLORS["ave"], label=f"saved network: {chosen}")
ax.set(xlabel="pattern", ylabel="spectral abscissa")
ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
fig.legend(loc="outside upper center", ncols=2)
show(
    fig,
    "your-stability",
    caption="The largest real part of an eigenvalue at each pattern. Patterns below the line are "
    f"stable. {weights_used}",
    alt="One marker per pattern for its spectral abscissa, with a line at zero.",
)

# %% [markdown]
# This chapter is a report that writes itself. To get it for your own table of firing rates, with
# one row per neuron and one column per pattern, run
#
# ```bash
# attractor-book run 09_your_patterns -p patterns_file rates.csv --output my-report
# ```
#
# or set `patterns_file` in the notebook. [Your own data](../book/manual/your-data.md) lists the
# formats. You will learn
#
# - what has to be done to measured rates before a network can store them;
# - which patterns are unstable, and in which direction they give way;
# - how much of that is due to structure that the theories leave out;
# - what a better activation and better weights can repair.
#
# ## What was read


# %% tags=["remove-input"]
def short(text):
    return literal(text if len(text) <= 40 else text[:39] + "…")


def listing(names):
    return ", ".join(map(short, names[:8])) + (", …" if len(names) > 8 else "")


cv = float(R.std() / R.mean())
centred = R - R.mean(axis=0)
unit = centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-9)
correlations = unit.T @ unit
pairs = correlations[np.triu_indices(P, 1)]
directions = R / np.linalg.norm(R, axis=0)
cosines = directions.T @ directions
singular = np.linalg.svd(R, compute_uv=False)
origin = (
    f"{literal(Path(patterns_file).name)}, whose rows were taken as {rows or 'neurons'}"
    if patterns_file
    else "matplotlib's sample photograph, cropped, turned grey, shrunk, scaled to mean 1 and cut into tiles; each pixel of a tile is a neuron"
)
n_zeros = int((source.rates == 0).sum())
table(
    ["Property", "Value"],
    [
        ["Source", origin],
        [
            "As read",
            f"{count(len(source.neurons), 'neuron')}, {count(len(source.patterns), 'pattern')}; rank {np.linalg.matrix_rank(source.rates)}",
        ],
        ["Exact zeros", f"{n_zeros:,} ({n_zeros / source.rates.size:.1%})"],
        ["As analysed", f"$N={N}$, $P={P}$, load $\\alpha={P / N:.3g}$"],
        ["CV of all rates", f"{cv:.2f}"],
        [
            "Correlation between patterns",
            f"mean {pairs.mean():.2f}, largest {pairs.max():.2f}"
            if P > 1
            else "there is only one pattern",
        ],
        *(
            [["Largest cosine between patterns", f"{cosines[np.triu_indices(P, 1)].max():.3f}"]]
            if P > 1
            else []
        ),
        ["Largest over smallest singular value", f"{singular[0] / singular[-1]:,.1f}"],
    ],
)

changes = [literal(note) for note in source.notes]
if silent := [
    source.neurons[i] for i in np.setdiff1d(range(len(source.neurons)), recording.neurons)
]:
    changes.append(f"Left out {count(len(silent), 'neuron')} that never fired: {listing(silent)}.")
WHY = {
    "silent": "no neuron fires",
    "repeat": "a repeat of an earlier pattern",
    "dependent": "a linear combination of earlier patterns",
    "over capacity": "too many patterns for these neurons",
}
for reason, n in reasons.items():
    names = [source.patterns[j] for j, why in recording.left_out.items() if why == reason]
    changes.append(f"Left out {count(n, 'pattern')} ({WHY[reason]}): {listing(names)}.")
changes.append(
    "Left the scale alone, since the mean rate is already 1."
    if np.isclose(recording.scale, 1, rtol=1e-9)
    else f"Divided all rates by their mean, {recording.scale:.6g}, so that the mean is 1 as in the other chapters."
)
changes.append(
    f"Raised {count(recording.n_floored, 'rate')} to a floor of {floor:g} times the mean. A smooth "
    "activation never gives exactly zero, so we treat zeros as very low rates, not as sparse patterns."
    if recording.n_floored
    else f"Applied no floor, since no rate is below {floor:g} times the mean."
)
say(
    "This is everything that we did to that table.\n\n"
    + "\n".join(f"- {change}" for change in changes)
)
if n_zeros > 0.2 * source.rates.size:
    say(
        "With so many zeros the results may depend on `floor`, so try another value. "
        "[Chapter 6](06_sparse_patterns.ipynb) shows how to store zeros exactly, which also raises the capacity."
    )
record(cv=cv, mean_correlation=pairs.mean() if P > 1 else None, n_floored=recording.n_floored)


# %% tags=["hide-input"]
def lognormal(cv):
    """The distribution with mean 1 and this CV."""
    return stats.lognorm(np.sqrt(np.log1p(cv**2)), scale=1 / np.sqrt(1 + cv**2))


fig, axes = panels(1, 3, height=2.6)
if patterns_file:
    axes[0].imshow(np.log(R[np.argsort(R.mean(axis=1))]), aspect="auto", interpolation="nearest")
    axes[0].set(xlabel="pattern", ylabel="neuron, by mean rate", xticks=[], yticks=[])
else:
    picture = (
        tiles.reshape(tile_size, tile_size, 4, 4).transpose(2, 0, 3, 1).reshape(4 * tile_size, -1)
    )
    axes[0].imshow(picture, cmap="gray", extent=(0, 4, 4, 0))
    axes[0].hlines([1, 2, 3], 0, 4, color="white", lw=1)
    axes[0].vlines([1, 2, 3], 0, 4, color="white", lw=1)
    axes[0].set_axis_off()
edges = np.linspace(np.log10(R.min()) - 0.2, np.log10(R.max()) + 0.2, 31)
axes[1].hist(np.log10(R.ravel()), edges, weights=np.full(R.size, 1 / R.size), color=COLORS["grey"])
matched = np.diff(lognormal(max(cv, 1e-3)).cdf(10**edges))
axes[1].plot((edges[1:] + edges[:-1]) / 2, matched, ":", color=COLORS["simulation"])
axes[1].set(xlabel=r"$\log_{10}$ rate", ylabel="fraction of rates")
image = axes[2].imshow(correlations, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
axes[2].set(xlabel="pattern", ylabel="pattern", xticks=[], yticks=[])
fig.colorbar(image, label="correlation", ticks=[-1, 0, 1])
letter(axes)
show(
    fig,
    "your-data",
    caption=f"**(a)** {'The logarithm of the rates; lighter is higher' if patterns_file else 'The tiles, numbered from 0 in reading order'}. "
    "**(b)** The distribution of the rates, and the log-normal of the same mean and CV that the theories "
    "assume (dotted). **(c)** Correlations between patterns, which the theories take to be zero.",
    alt="The patterns, a histogram of their rates, and the matrix of correlations between them.",
)

# %% [markdown]
# ## Which patterns are unstable, and why
#
# Split a small deviation from pattern $\mu$ into a mixture of the stored patterns, $R\,\mathbf u$,
# and an orthogonal remainder. The weights of Eq. (1.7) ignore the remainder, and turn the mixture
# into the voltages $V\mathbf u$, the gains $D_\mu$ turn those into rates, and $R^+$ reads off the
# new mixture. So the Jacobian of Eq. (1.9) acts on the $P$ coefficients as
#
# $$
# \tau\,\dot{\mathbf u} = \left(R^+ D_\mu V - I\right) \mathbf u.
# \tag{9.1}
# $$
#
# This shows why similar patterns are a danger. To tell them apart, $R^+$ must magnify small
# differences, and it magnifies whatever the gains add as well. Patterns whose neurons all have
# nearly the same gain have the opposite problem: the network is then almost linear, and little
# holds a mixture in place.
#
# The leading eigenvector of Eq. (9.1) says which patterns the growing deviation is made of.

# %%
readout, V = np.linalg.pinv(R), activation.inverse(R)
gains = activation.gain(R)


def leading_mode(matrix):
    values, vectors = np.linalg.eig(matrix)
    return values.real.max(), vectors[:, values.real.argmax()].copy()


modes = [leading_mode(readout @ (gains[:, [mu]] * V) - np.eye(P)) for mu in range(P)]

# The library finds the same abscissa. The N - P eigenvalues that Eq. (9.1) leaves out are all -1.
library = au.store(R, activation, self_coupling=True).spectral_abscissa(sample)
plain = [max(modes[mu][0], -1 if P < N else -np.inf) for mu in sample]
assert np.allclose(plain, library, rtol=1e-4, atol=1e-4)


# %% tags=["remove-input"]
def gives_way(mu):
    """In words, what the fastest-growing deviation from an unstable pattern does."""
    if stable["minimal norm"][mu]:
        return ""
    vector = modes[mu][1] if self_coupling else readout @ leading_mode(minimal.jacobian(mu))[1]
    mixture = np.abs(vector) ** 2
    if mixture[mu] > 0.8 * mixture.sum():
        return "changes in size"
    mixture[mu] = 0
    return f"{'oscillates' if before[mu, 0].imag else 'mixes'} with {numbers[mixture.argmax()]}"


def yes(flag):
    return "yes" if flag else "no"


ways = [gives_way(mu) for mu in range(P)]
shown = np.sort(np.argsort(-before[:, 0].real)[:32])
table(
    ["Pattern", "Name", "Mean rate", "Spread of gains", "Abscissa", "Stable", "How it gives way"],
    [
        [
            numbers[mu],
            short(source.patterns[numbers[mu]]),
            f"{R[:, mu].mean():.2f}",
            f"{gains[:, mu].std():.3f}",
            f"{before[mu, 0].real:+.4f}",
            yes(stable["minimal norm"][mu]),
            ways[mu],
        ]
        for mu in shown
    ],
)
say(
    "The table is for minimal-norm weights and the given activation. The spread is a standard "
    "deviation over neurons. The last column gives the number of the other pattern that features most "
    "in the growing mixture."
    + (
        f" These are the {len(shown)} least stable patterns; `patterns.csv` has all."
        if len(shown) < P
        else ""
    )
    + (
        ""
        if self_coupling
        else " Eq. (9.1) is for self-coupled weights, so here we used the full Jacobians."
    )
)

# %% [markdown]
# ## What the structure costs
#
# The theories assume independent rates. Two controls take us from the data towards that ideal.
# Shuffling the neurons *within each pattern* removes the correlations, but each pattern keeps its
# own rates. So two nearly uniform patterns stay nearly parallel, and this control does not remove
# every similarity. Shuffling *all entries* also removes the differences between patterns. What then
# separates the data from the theories is the shape of the distribution, and the theories' own
# error.

# %%
shuffles = {
    "shuffled within patterns": [rng.permuted(R, axis=0) for _ in range(n_shuffles)],
    "all entries shuffled": [rng.permuted(R) for _ in range(n_shuffles)],
}
controls = {
    kind: np.concatenate([abscissas_of(patterns, activation) for patterns in tables])
    for kind, tables in shuffles.items()
}

# %% tags=["hide-input"]
measured = {"the data": before[:, 0].real, **controls}
comparison = [
    [kind.capitalize(), f"{share_stable(a):.0%}", f"{np.median(a):+.3f}"]
    for kind, a in measured.items()
]
outline = paper = None
if N >= 8 and 3 <= P < N and cv > 0.01:
    setting = (activation, P / N, cv, self_coupling, N)
    eigenvalues = stability.predict(activation, P / N, cv)
    has_outlier = eigenvalues.tau_mem > stability.MEMORY_CORRELATION
    paper = max(eigenvalues.bulk, eigenvalues.ave, eigenvalues.mem if has_outlier else -np.inf)
    comparison.append(["The paper's theory", "all" if paper < 0 else "none", f"{paper:+.3f}"])
    try:
        outline = cavity.outline(*setting)
        prediction = [
            f"{cavity.stable_fraction(*setting):.0%}",
            f"{cavity.spectral_abscissa(*setting):+.3f}",
        ]
    except ArithmeticError:
        prediction = ["no solution found", ""]
    comparison.append(["[Cavity theory](07_cavity_theory.ipynb)", *prediction])
table(["Patterns", "Stable", "Median abscissa"], comparison)

own, within, everywhere = map(share_stable, measured.values())


def effect(change):
    if abs(change) < 0.1:
        return "changes the stable share by less than 10 percentage points"
    return f"{'raises' if change > 0 else 'lowers'} the stable share by {100 * abs(change):.0f} percentage points"


say(
    f"Removing the correlations {effect(within - own)}. Removing the differences between patterns "
    f"as well then {effect(everywhere - within)}. Each control pools {count(n_shuffles, 'shuffle')}. "
    f"For scale, one pattern of the data is worth {100 / P:.1f} points. "
    + (
        "The theories are given the same load, CV and activation."
        if paper is not None
        else "The theories need at least 8 neurons, 3 patterns, a load below 1 and rates that vary, so they are left out."
    )
)
record(stable_share=own, stable_share_shuffled_within=within, stable_share_shuffled=everywhere)

# %% tags=["hide-input"]
spectra = {"the data": before[sample].ravel()}
if np.isfinite(controls["all entries shuffled"][0]):
    control = au.store(shuffles["all entries shuffled"][0], activation, self_coupling)
    spectra["all entries shuffled"] = np.concatenate([control.eigenvalues(mu) for mu in sample])
if delivered is not minimal:
    spectra["the saved network"] = after[sample].ravel()

fig, axes = panels(1, len(spectra), height=2.9, sharex=True, sharey=True, squeeze=False)
for ax, (title, values) in zip(axes[0], spectra.items(), strict=True):
    values = values[values.real > min(-0.7, values.real.max() - 0.1)]
    ax.axvline(0, color=COLORS["grey"], lw=1)
    colors = np.where(values.real < -1e-9, COLORS["bulk"], COLORS["unstable"])
    ax.scatter(values.real, values.imag, s=7, c=colors, lw=0)
    ax.set(title=title, xlabel=r"Re $\lambda$")
limits = axes[0, 0].get_xlim()
for ax in axes[0, : 1 + ("all entries shuffled" in spectra)]:
    if outline is not None:
        ax.plot(outline.real, outline.imag, color=COLORS["cavity"], lw=1.5, zorder=3)
axes[0, 0].set(ylabel=r"Im $\lambda$", xlim=limits)
letter(axes)
show(
    fig,
    "your-spectra",
    caption=f"The right-hand part of the spectra of {count(len(sample), 'pattern')}. Red eigenvalues "
    "make a pattern unstable. "
    + (
        "The purple loop, which can be very thin, is the cavity theory's bulk for independent log-normal rates. "
        if outline is not None
        else ""
    )
    + weights_used,
    alt="Eigenvalues in the complex plane for the data, a shuffled control and the saved network.",
)

# %% [markdown]
# ## The best activation
#
# Perhaps the activation does not suit these rates. We tried every combination of `exponents`,
# `smoothnesses` and `thresholds`, with minimal-norm weights. The best has the most stable patterns,
# with ties broken by the median abscissa.

# %% tags=["hide-input"]
shape = (len(exponents), len(smoothnesses), len(thresholds))
shares = np.reshape([share_stable(a) for a in searched[1:]], shape).max(axis=2)
fig, ax = panels(height=2.8)
image = ax.imshow(len(sample) * shares, vmin=0, vmax=len(sample), origin="lower", aspect="auto")
for (i, j), share in np.ndenumerate(shares):
    ax.text(
        j,
        i,
        round(share * len(sample)),
        ha="center",
        va="center",
        color="k" if share > 0.55 else "w",
    )
ax.set_xticks(range(shape[1]), [f"{value:g}" for value in smoothnesses])
ax.set_yticks(range(shape[0]), [f"{value:g}" for value in exponents])
ax.set(xlabel=r"smoothness $\sigma$", ylabel="exponent $n$")
fig.colorbar(image, label="stable patterns")
show(
    fig,
    "your-activation",
    caption=f"How many of {count(len(sample), 'pattern')} are stable, at the best of "
    f"{count(len(thresholds), 'threshold')}. The search always uses self-coupled weights, which are faster. $N={N}$.",
    alt="A grid of exponents and smoothnesses, coloured by the share of stable patterns.",
)
say(
    "Nothing on the grid beats the given activation."
    if best == activation
    else f"The best is {describe(best)}. It was chosen on these very patterns, so it may do less well on new ones."
)

# %% [markdown]
# ## Stabilised weights and recall
#
# `au.stabilize` keeps the activation and the fixed points, and changes the weights as in Eq. (8.4).
# Stability alone does not make a memory ([chapter 8](08_recall.ipynb)), so we also silence some
# neurons of each pattern and let the network run. A pattern is recalled if the final state is within
# 1% of it. We save the network with the most stable patterns, and among equals the one that recalls
# most.

# %% tags=["remove-input"]
table(
    [
        "Network",
        "Norm / minimal",
        "Stable",
        *(f"Recalled at {fraction:.0%}" for fraction in silenced),
    ],
    [
        [
            f"**{label.capitalize()}** (saved)" if label == chosen else label.capitalize(),
            f"{norm_ratio(net):.2f}",
            of_all(stable[label]),
            *map(of_all, recalled[label]),
        ]
        for label, net in networks.items()
    ],
)
say(
    f"The percentages are neurons silenced. Each pattern had one cue at each level, and ${duration:g}\\,\\tau$ to settle. Another `seed` gives other cues."
    + "".join(
        f" The search for the network “{label}” failed, and the row shows its best attempt."
        for label in networks
        if label.startswith("stabilised") and not stable[label].all()
    )
    + (
        " Some stable patterns are missed even from the mildest cue: their basins are small, or recall is slower than the time allowed."
        if recalled[chosen][0].sum() < n_after
        else ""
    )
    + (
        " With the given activation, stabilising has a price: fewer patterns are recalled from the worst cues."
        if "stabilised" in recalled
        and recalled["stabilised"][-1].sum() < recalled["minimal norm"][-1].sum()
        else ""
    )
)

# %% [markdown]
# ## The files
#
# The output folder (`attractor-output`, in a notebook) receives the network and two tables. We read
# the network back, to check that each pattern is still a fixed point.

# %%
au.save_network(delivered, output_path("network.npz"))
loaded = au.load_network(output_path("network.npz"))
assert np.allclose(loaded.activation(loaded.weights @ R), R, atol=1e-3)

# %% tags=["hide-input"]
columns = {
    "mean_rate": R.mean(axis=0),
    "abscissa_minimal_norm": before[:, 0].real,
    "stable_minimal_norm": stable["minimal norm"],
    "gives_way": ways,
    "abscissa_saved": after[:, 0].real,
    "stable_saved": stable[chosen],
    **{
        f"recalled_saved_silenced_{f:g}": flags
        for f, flags in zip(silenced, recalled[chosen], strict=True)
    },
}
analysed = dict(zip(numbers, zip(*columns.values(), strict=True), strict=True))
au.save_table(
    ["pattern", "name", "status", *columns],
    [
        [j, label, recording.left_out.get(j, "stored"), *analysed.get(j, [""] * len(columns))]
        for j, label in enumerate(source.patterns)
    ],
    output_path("patterns.csv"),
)
au.save_table(
    ["row_in_network", "neuron", "name"],
    [[row, i, source.neurons[i]] for row, i in enumerate(recording.neurons)],
    output_path("neurons.csv"),
)
table(
    ["File", "Contents"],
    [
        [
            "`network.npz`",
            f"The weights, the activation and the patterns. Its rates are in units of the mean rate, {recording.scale:.6g}.",
        ],
        [
            "`patterns.csv`",
            "One row for each pattern that was read: its stability and recall, or why it was left out.",
        ],
        ["`neurons.csv`", "Which neuron each row of the network is."],
    ],
)

# %% [markdown]
# ## Explore
#
# The smoothness decides which rates lie on the bend of the activation, and so how much the gains
# vary. Move it, and see which patterns gain and which lose under self-coupled minimal-norm weights.


# %% tags=["hide-input"]
def draw(smoothness, exponent):
    tried = au.Activation(exponent, smoothness, threshold)
    abscissas = abscissas_of(R, tried, self_coupling=True)
    fig, (left, right) = panels(1, 2, height=2.8)
    rates = np.linspace(R.min(), np.quantile(R, 0.99) + 0.1, 200)
    heights, edges = np.histogram(R, 30, (0, rates[-1]))
    left.stairs(heights / heights.max(), edges, fill=True, color="0.85", label="the rates")
    left.plot(rates, tried.gain(rates), color=COLORS["simulation"], label="gain")
    left.set(xlabel="rate", ylabel="gain", ylim=(0, 1.8))
    left.legend(loc="upper left", ncols=2)
    colors = np.where(abscissas < -1e-9, COLORS["bulk"], COLORS["unstable"])
    right.axhline(0, color=COLORS["grey"], lw=1)
    right.scatter(numbers[sample], abscissas.clip(-0.95, 9), c=colors)
    right.set_yscale("symlog", linthresh=0.01)
    right.set(xlabel="pattern", ylabel="spectral abscissa", ylim=(-1.2, 12))
    right.set_yticks(
        [-1, -0.1, -0.01, 0.01, 0.1, 1, 10], ["−1", "−0.1", "−0.01", "0.01", "0.1", "1", "10"]
    )
    right.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    right.set_title(f"{(abscissas < -1e-9).sum()} of {len(sample)} stable")
    return fig


explore(
    draw,
    alt="The gain over the histogram of the rates, and the spectral abscissa of each pattern.",
    smoothness=Slider("smoothness σ", [0.25, 0.5, 1, 2, 4, 8], start=1),
    exponent=Slider("exponent n", [0.9, 1, 1.1], start=1),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: a better code
#
# Suppose that only the *order* of the rates within a pattern matters. Replace each pattern's rates by
# log-normal ones in the same order. How does the stable share depend on their CV?

# %% tags=["solution"]
quantiles = (stats.rankdata(R, axis=0) - 0.5) / N
table(
    ["Rates", "Stable"],
    [["as they are", f"{share_stable(before[sample, 0].real):.0%}"]]
    + [
        [
            f"log-normal, CV {spread:g}",
            f"{share_stable(abscissas_of(lognormal(spread).ppf(quantiles), activation)):.0%}",
        ]
        for spread in (0.5, 1, 2, 4)
    ],
)

# %% [markdown] tags=["solution"]
# The recoding gives every pattern the same distribution, and a high CV puts many of its neurons on
# the bend of the activation. It leaves the rank correlations as they were. So it can cure patterns
# that are too uniform, but it is no sure cure for patterns that are too alike.

# %% [markdown]
# ### Exercise 2: two patterns are enough
#
# Instability need not come from a high load. Store just two patterns, the first of the data and a
# noisy copy of it, and make the copy more and more faithful. What happens to the abscissa?

# %% tags=["solution"]
results = []
for level in (1.0, 0.3, 0.1, 0.03):
    pair = np.column_stack([R[:, 0], au.damage(R[:, 0], noise=level, rng=seed)])
    abscissas = au.store(pair, activation, self_coupling=True).spectral_abscissa()
    results.append([level, *(f"{value:+.5f}" for value in abscissas)])
table(["CV of the noise", "Abscissa of the original", "Abscissa of the copy"], results)

# %% [markdown] tags=["solution"]
# Two fixed points that approach each other become a line segment on which the velocity almost
# vanishes, so one eigenvalue of each tends to zero. Along that segment the velocity is zero at both
# ends and, in general, of one sign in between. It points away from one of them. Two stable patterns
# need room for an unstable state between them.

# %% [markdown]
# ## What to take away
#
# - Storing patterns is the easy part: they only have to be linearly independent. (Without
#   self-coupling, they must stay so when any one neuron is removed.)
# - A load below $\alpha_S$ promises nothing for real data. Compare with shuffled controls to see
#   whether the load or the structure is at fault.
# - Judge weights by recall from damaged cues, and not by stability alone.
