"""Minimum cuts in a network of changeovers."""

import numpy as np
from numpy.typing import NDArray

from lotwise.core.values import Floats

WHOLE = 2**29  # SciPy's flows are whole numbers of 32 bits.


def source_side(capacities: Floats, source: int, sink: int) -> NDArray[np.bool_]:
    """The nodes on the source's side of a minimum cut."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    whole = (np.maximum(capacities, 0) * (WHOLE / capacities.sum())).astype(np.int32)
    np.fill_diagonal(whole, 0)
    network = csr_array(whole)
    left = network - maximum_flow(network, source, sink).flow
    left.eliminate_zeros()
    side = np.zeros(len(whole), bool)
    side[breadth_first_order(left, source, return_predecessors=False)] = True
    return side
