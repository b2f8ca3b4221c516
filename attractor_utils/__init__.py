"""Store patterns as fixed points of a rate network, and find out whether they are stable.

The helper package of an independent replication of Cohen and Lengyel, arXiv:2507.10383.
"""

from .model.activation import Activation
from .model.checks import CapacityError
from .model.dynamics import Recall
from .model.network import Network, store
from .model.patterns import damage, lognormal_patterns, photograph_tiles
from .model.spectrum import Outliers, asymmetry_index, henrici_index

__all__ = [
    "Activation",
    "CapacityError",
    "Network",
    "Outliers",
    "Recall",
    "asymmetry_index",
    "damage",
    "henrici_index",
    "lognormal_patterns",
    "photograph_tiles",
    "store",
]
