import numpy as np
import pytest
from scipy.integrate import solve_ivp

import attractor_utils as au

NET = au.store(au.lognormal_patterns(60, 4, rng=0), au.Activation())
CUES = au.damage(NET.patterns, silenced=0.1, noise=0.1, rng=1)
TIMES = [0, 0.3, 2, 2, 10]


def test_batch_matches_scipy_cue_by_cue():
    batch = NET.recall(CUES, duration=10, record_times=TIMES)
    for index, cue in enumerate(CUES.T):
        reference = solve_ivp(
            lambda _, r: NET.activation(NET.weights @ r) - r,
            (0, 10),
            cue,
            method="DOP853",
            dense_output=True,
            rtol=1e-11,
            atol=1e-12,
        )
        np.testing.assert_allclose(batch.trajectory[..., index], reference.sol(TIMES).T, atol=1e-6)


def test_rate_and_voltage_dynamics_are_equivalent():
    rates = NET.recall(CUES, duration=10, record_times=TIMES)
    voltages = NET.recall_voltages(NET.weights @ CUES, duration=10, record_times=TIMES)
    np.testing.assert_allclose(voltages.trajectory, NET.weights @ rates.trajectory, atol=1e-5)


def test_stable_patterns_are_recalled():
    assert NET.is_stable().all()
    recall = NET.recall(CUES)
    assert (recall.status == "converged").all()
    np.testing.assert_allclose(recall.final, NET.patterns, atol=1e-2)


def test_a_single_cue_and_too_little_time():
    recall = NET.recall(CUES[:, 0], duration=1)
    assert (recall.status, recall.time, recall.final.shape) == ("moving", 1, (60,))


def test_a_cue_that_blows_up_does_not_disturb_the_others():
    # dr/dt = r^2 - r decays below 1, and from 2 reaches infinity at t = ln 2.
    net = au.Network(np.ones((1, 1)), au.Activation(2, 0, 0), np.ones((1, 1)))
    recall = net.recall([[0.5, 2.0]], record_times=[1.0])
    assert recall.status.tolist() == ["converged", "diverged"]
    assert recall.time[1] == pytest.approx(np.log(2), abs=1e-5)
    assert recall.trajectory[0, 0, 0] == pytest.approx(1 / (1 + np.e))
    assert np.isfinite(recall.final).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cues": CUES.T}, "shape"),
        ({"cues": -CUES}, "negative"),
        ({"cues": CUES, "duration": 0}, "duration"),
        ({"cues": CUES, "record_times": [2, 1]}, "record_times"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        NET.recall(**arguments)
