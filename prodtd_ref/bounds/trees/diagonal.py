"""The leaf of a diagonal site in a plain tree. Its levels are both the best branches and the best measurement."""

from ...arithmetic import precise, witness
from ...instance import Site
from ..spectra import diagonals
from .classical import groups_of
from .nodes import Part
from .pools import Pools
from .runs import Weighing, runs
from .setting import Setting
from .tables import Array, grouped, table_of

# A leaf with more outcomes is pooled down to this many. A merge checks one product for each pair.
MOST_POOLS = 256


def diagonal_leaf(index: int, site: Site, setting: Setting) -> Part[Array]:
    with precise.precision(3 * setting.leaf_bits + 32):
        pairs = diagonals(site)
        table, pools = table_of([(p, q, (p * q).sqrt()) for p, q in pairs], setting), Pools.of(pairs)
    order = pools.keys.argsort(stable=True)
    groups = groups_of(order, runs(pools.taken(order), Weighing(0.5), float("-inf"), MOST_POOLS)).astype(int)
    return Part([{"site": index, "pools": witness.integers(groups.tolist())}], grouped(table, groups))
