"""A starting network, or the order in which one grew, from a graph, an array or a file."""

from .arrivals import Arrivals, read_arrivals
from .network import Network, complete, from_edges
from .sources import read, read_network

__all__ = ["Arrivals", "Network", "complete", "from_edges", "read", "read_arrivals", "read_network"]
