"""Settings for every test: repeatable examples, a cache of their own and one BLAS thread."""

import os

import pytest
from hypothesis import HealthCheck, settings

# Set before numpy is imported, and inherited by every process that a test starts.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ["MPLBACKEND"] = "Agg"
for name in [name for name in os.environ if name.startswith("ATTRACTOR_")]:
    del os.environ[name]

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    os.environ["ATTRACTOR_CACHE"] = str(tmp_path_factory.mktemp("cache"))
