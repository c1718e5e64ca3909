"""What the kernels count at each observation, and how the counts of many chunks add up.

All sums are integers, so they add exactly in any order. A cell is a time, a size and a column,
which is a degree's position, a node, a depth or a number of walkers. A summary has one size only.

A chunk keeps its sums in 32 bits if it cannot overflow them, which halves their memory.

A processor may hold back every load until it knows where all earlier stores go. So one loop finds
the `spots` to add to, and the next adds to them.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir

from ..network import BLOCK, Networks, Rule
from .compiler import called, inlined
from .intrinsics import (
    aligned,
    by_reference,
    int64,
    intrinsic,
    out_of_line,
    seldom_runs,
    short_loops,
    span,
    uint64,
)

# The sums by degree. H counts a degree's nodes, O its occupied nodes, and m all walkers.
# One walker needs only the first four, since its O² and Om are O.
H, HH, O, OH, OO, OM = range(6)
FOR_ONE, FOR_CROWD = 4, 6
NARROW = 2**32
NOWHERE = 2**32 - 1  # the place of a lane that is not observed

SLOT = np.dtype([("first", "u4"), ("blocks", "u4")], align=True)
USED = np.dtype([("blocks", "i8"), ("visits", "i8"), ("populations", "i8")], align=True)


@by_reference
class Tally(NamedTuple):
    """Space that a kernel fills. A count past its space says it ran out."""

    lists: bool  # whether it lists each walker seen in `visits`, or adds to sums in `blocks`
    is_direct: bool  # whether `visits` and `populations` hold a count for each cell, not a list
    is_narrow: bool  # whether the sums take 32 bits, not 64
    sizes: int
    columns: int  # cell = (time * sizes + size - n0) * columns + column
    used: np.record  # one USED
    slots: np.ndarray  # SLOT over (time, size), flat: its run of blocks
    blocks: np.ndarray  # (block, its memory), which holds the sums over (sum, column in the block)
    wide: np.ndarray  # all of that memory, as 64-bit integers
    narrow: np.ndarray  # and as 32-bit ones
    block_cells: np.ndarray  # over blocks: the cell of the first column
    visits: np.ndarray  # a cell for each walker observed
    populations: np.ndarray  # for a crowd: a cell for each observation


class Sums(NamedTuple):
    """A sparse table."""

    cells: np.ndarray  # ascending, each once
    values: np.ndarray  # over cells; or (block, sum, column), with each block's first cell


class Totals(NamedTuple):
    """All that some replicates leave."""

    nodes: Sums  # the sums above, or the counts of visits
    populations: Sums


NOTHING = Totals(*[Sums(np.zeros(0, int), np.zeros(0, int))] * 2)


def _merged(a: Sums, b: Sums) -> Sums:
    at = np.searchsorted(a.cells, b.cells)
    new = np.append(a.cells, -1)[at] != b.cells
    fits = int(a.values.max(initial=0)) + int(b.values.max(initial=0)) < NARROW
    dtype = np.result_type(a.values, b.values) if fits else np.int64
    values = np.insert(a.values.astype(dtype, copy=False), at[new], 0, axis=0)
    values[at + new.cumsum() - new] += b.values  # each has moved up by the new cells before it
    return Sums(np.insert(a.cells, at[new], b.cells[new]), values)


def add(a: Totals, b: Totals) -> Totals:
    return b if a is NOTHING else Totals(*map(_merged, a, b))


def occurring(sums: Sums) -> tuple[np.ndarray, np.ndarray]:
    """The cells that hold anything, and their sums over (sum, cell)."""
    if sums.values.ndim == 1:
        return sums.cells, sums.values[None]
    held, kinds = np.flatnonzero(sums.values[:, H] != 0), sums.values.shape[1]
    block = held // BLOCK
    first = held + block * (BLOCK * (kinds - 1))
    values = sums.values.take(first + BLOCK * np.arange(kinds)[:, None])
    return sums.cells[block] + held - BLOCK * block, values.astype(np.int64, copy=False)


def empty(
    rule: Rule, shape: tuple[int, int], replicates: int, lists: bool, crowd: bool, space: int
) -> Tally:
    """A tally over (times, sizes), with `space` 64-bit integers in each store that it needs."""
    # A replicate adds to a sum at most once, and no term is over n_max².
    is_narrow = replicates * rule.n_max**2 < NARROW
    (times, sizes), sums = shape, FOR_CROWD if crowd else FOR_ONE
    words = sums * BLOCK // (2 if is_narrow else 1)
    blocks = 0 if lists else space // words
    memory = aligned(np.empty, blocks * words, np.int64)
    cells = times * sizes * (rule.n_max + 1)
    is_direct = cells <= replicates * times
    store, length = (np.zeros, cells) if is_direct else (np.empty, replicates * times)
    return Tally(
        lists,
        is_direct,
        is_narrow,
        sizes,
        rule.n_max + 1,
        np.zeros(1, USED)[0],
        np.zeros(times * sizes, SLOT),
        memory.reshape(blocks, words),
        memory,
        memory.view(np.uint32),
        np.empty(blocks, np.int64),
        store((length + space * (crowd and not is_direct)) * lists, np.int64),
        store(length * crowd, np.int64),
    )


@inlined
def is_full(tally: Tally) -> bool:
    return tally.used["blocks"] > len(tally.blocks) or tally.used["visits"] > len(tally.visits)


def _counted(tally: Tally, store: np.ndarray, used: int) -> Sums:
    if tally.is_direct:
        return Sums(np.flatnonzero(store), store[store > 0])
    return Sums(*np.unique(store[:used], return_counts=True))


def totals(tally: Tally) -> Totals:
    blocks, visits, populations = tally.used.item()
    if tally.lists:
        nodes = _counted(tally, tally.visits, visits)
    else:
        memory = tally.blocks[:blocks].view(np.uint32 if tally.is_narrow else np.int64)
        sums = memory.reshape(blocks, memory.shape[1] // BLOCK, BLOCK)
        used = np.flatnonzero((sums[:, H] != 0).view(np.uint64))  # BLOCK flags at a time
        used = used[np.argsort(tally.block_cells[used])]
        nodes = Sums(tally.block_cells[used], sums.take(used, 0))
    return Totals(nodes, _counted(tally, tally.populations, populations))


@inlined
def _slot(rule: Rule, tally: Tally, time: int, size: int) -> int:
    return time * tally.sizes + (size - rule.n0 if tally.sizes > 1 else 0)


@inlined
def _note(tally: Tally, store: np.ndarray, used: int, slot: int, column: int) -> int:
    """Count or list a cell, and return how much of the list is then used."""
    cell = slot * tally.columns + column
    if tally.is_direct:
        store[uint64(cell)] += 1
        return used
    if used < len(store):
        store[uint64(used)] = cell
    return used + 1


@called
def _extend(tally: Tally, slot: int, wanted: int) -> bool:
    """Move a slot's sums to a longer run of blocks, and say whether there was space."""
    seldom_runs()
    short_loops()
    run, used, blocks = tally.slots[uint64(slot)], tally.used, tally.blocks
    first, count = used.blocks, wanted + wanted // 2
    used.blocks += count
    if used.blocks > len(blocks):
        return False
    for block in range(count):
        tally.block_cells[uint64(first + block)] = slot * tally.columns + BLOCK * block
        new, old = uint64(first + block), uint64(run.first + block)
        for word in range(uint64(blocks.shape[1])):
            blocks[new, word] = 0
            if block < run.blocks:
                blocks[new, word], blocks[old, word] = blocks[old, word], 0
    run.first, run.blocks = first, count
    return True


@intrinsic
def _add_block(_: Any, store: Any, at: Any, column: Any, h: Any, o: Any, m: Any) -> Any:
    """Add the terms of BLOCK columns to the block at store[at]: all six, or two if o is None.

    It leaves o at zero, ready for the next count. As a loop this would not become vector
    instructions, since the compiler cannot tell that the arrays are apart.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = ir.VectorType(ir.IntType(signature.args[0].dtype.bitwidth), BLOCK)

        def pointer(argument: int, offset: Any) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            vector = ir.VectorType(context.get_data_type(signature.args[argument].dtype), BLOCK)
            return builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())

        h = builder.zext(builder.load(pointer(3, values[2]), align=4), wide)
        terms = {H: h, HH: builder.mul(h, h)}
        if signature.args[4] != numba.none:
            o = builder.zext(builder.load(pointer(4, values[2]), align=4), wide)
            builder.store(
                ir.VectorType(ir.IntType(32), BLOCK)(None), pointer(4, values[2]), align=4
            )
            m, walkers = wide(None), builder.zext(values[5], wide.element)
            for i in range(BLOCK):
                m = builder.insert_element(m, walkers, ir.IntType(32)(i))
            terms |= {O: o, OH: builder.mul(o, h), OO: builder.mul(o, o), OM: builder.mul(o, m)}
        for which, term in terms.items():
            sums = pointer(0, builder.add(values[1], values[1].type(which * BLOCK)))
            builder.store(builder.add(builder.load(sums, align=8), term), sums, align=8)
        return context.get_dummy_value()

    return numba.void(store, at, column, h, o, numba.uint32), emit


@inlined
def _has_room(tally: Tally, slot: int, columns: int) -> bool:
    """Make sure that a slot has blocks for these columns, and say whether there was space."""
    wanted = int64((columns + uint64(BLOCK - 1)) // uint64(BLOCK))
    return tally.slots[uint64(slot)].blocks >= wanted or _extend(tally, slot, wanted)


@inlined
def _add_blocks(
    store: np.ndarray,
    block: int,
    sums: int,
    columns: int,
    h: np.ndarray,
    o: np.ndarray | None,
    m: int,
) -> int:
    """Add to a run of blocks, and return where it starts in the store."""
    first, column = uint64(block * sums * BLOCK), uint64(0)
    while True:
        _add_block(store, first + column * uint64(sums), column, h, o, m)
        column += uint64(BLOCK)
        if column >= columns:
            return first


@inlined
def _count_walkers(rule: Rule, networks: Networks, nodes: np.ndarray, o: np.ndarray) -> int:
    """Count the walkers at `nodes` into zeros over (lane, column). Return the columns in use."""
    spots, columns, flat = networks.spots, networks.extent.columns, span(o[0], 0, o.size)
    mask, width = uint64(len(o) - 1), uint64(o.shape[1])
    if len(networks.depths):
        columns = uint64(1)
        for i in range(uint64(len(nodes))):
            depth = networks.depths[nodes[i]]
            spots[i].column = (nodes[i] & mask) * width + depth
            columns = depth + uint64(1) if depth >= columns else columns
    else:
        rows, column_of = networks.rows, rule.column
        for i in range(uint64(len(nodes))):
            spots[i].column = (nodes[i] & mask) * width + column_of[rows[nodes[i]].degree]
    for i in range(uint64(len(nodes))):
        flat[spots[i].column] += 1
    return columns


@called
def record_crowd(
    rule: Rule,
    networks: Networks,
    tally: Tally,
    time: int,
    nodes: np.ndarray,
    populations: np.ndarray,
) -> None:
    """Add an observation of each lane that is kept, whose walkers are among `nodes`."""
    out_of_line()
    short_loops()
    sizes, kept, used, o = networks.sizes, networks.kept, tally.used, networks.occupied
    lanes, columns = uint64(len(sizes)), uint64(0)
    if tally.lists:
        for node in nodes:
            lane = node & (lanes - uint64(1))
            if kept[lane]:
                slot = _slot(rule, tally, time, sizes[lane])
                used.visits = _note(tally, tally.visits, used.visits, slot, int64(node // lanes))
    else:
        columns = _count_walkers(rule, networks, nodes, o)
    # By depth only the occupied nodes are counted, and so they stand for all nodes too.
    h = o if len(networks.depths) else networks.histogram
    for lane in range(lanes):
        slot, m = _slot(rule, tally, time, sizes[lane]), populations[lane]
        if not kept[lane]:
            for column in range(columns):
                o[lane, column] = 0
            continue
        if columns and _has_room(tally, slot, columns):
            block = tally.slots[uint64(slot)].first
            if tally.is_narrow:
                _add_blocks(tally.narrow, block, FOR_CROWD, columns, h[lane], o[lane], m)
            else:
                _add_blocks(tally.wide, block, FOR_CROWD, columns, h[lane], o[lane], m)
        used.populations = _note(tally, tally.populations, used.populations, slot, m)


@inlined
def _add_lanes(store: np.ndarray, spots: np.ndarray, columns: int, h: np.ndarray) -> None:
    """One walker's O is 1 in its own column, and 0 in the others."""
    for lane in range(uint64(len(h))):
        block, column = spots[lane].place, uint64(spots[lane].column)
        if block != NOWHERE:
            within, own = column % uint64(BLOCK), h[lane, column]
            first = _add_blocks(store, block, FOR_ONE, columns, h[lane], None, 1)
            at = first + (column - within) * uint64(FOR_ONE) + within
            store[at + uint64(O * BLOCK)] += 1
            store[at + uint64(OH * BLOCK)] += own


@called
def record_lone(rule: Rule, networks: Networks, tally: Tally, time: int, nodes: np.ndarray) -> None:
    """Add an observation of each lane that is kept, whose one walker is at `nodes`."""
    out_of_line()
    short_loops()
    sizes, kept, used = networks.sizes, networks.kept, tally.used
    lanes = uint64(len(sizes))
    if tally.lists:
        for lane in range(lanes):
            if kept[lane]:
                node, slot = nodes[lane], _slot(rule, tally, time, sizes[lane])
                column = networks.depths[node] if len(networks.depths) else node // lanes
                used.visits = _note(tally, tally.visits, used.visits, slot, int64(column))
        return
    slots, rows, column_of = tally.slots, networks.rows, rule.column
    spots, columns = networks.spots, networks.extent.columns
    for lane in range(lanes):
        slot = _slot(rule, tally, time, sizes[lane])
        spots[lane].place = NOWHERE
        if kept[lane] and _has_room(tally, slot, columns):
            spots[lane].place = slots[uint64(slot)].first
            spots[lane].column = column_of[rows[nodes[lane]].degree]
    if tally.is_narrow:
        _add_lanes(tally.narrow, spots, columns, networks.histogram)
    else:
        _add_lanes(tally.wide, spots, columns, networks.histogram)
