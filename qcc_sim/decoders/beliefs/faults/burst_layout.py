"""A table of bursts, laid out for belief propagation."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Integers
from qcc_sim.decoders.beliefs.faults.chains import chains_of
from qcc_sim.decoders.beliefs.faults.graph import Graph, Indices, Singles
from qcc_sim.decoders.beliefs.faults.parts import ABSENT
from qcc_sim.noise.burst_table import BurstTable, starts_of

HUNCHES = 32

_FULLY_MIXED = 0.75
_LEAST_QUIET = 1e-7


class Bursts(NamedTuple):
    """A chain has steps, of bursts, and *members*: the sites that they reach, with their *strikes*.

    The bursts of a chain are paths of strikes in a tree, so those that begin alike share work.
    Node 0 of each chain is its root. Nodes, strikes and ends are counted from their chain's first.

    Attributes:
        site_parts: The two parts of X, Z and Y on each site. An absent one is the last plus 1.
        site_aliases: The same, but where sites share a part each has an *alias* for it. Alias a
            has the number a + 1 beyond the absent part.
        hot_letters: The probabilities of I, X, Z and Y on each site, if it is hot.
        joint_odds: The odds of the circuit's own fault that flips the same as each of those Paulis,
            if that has two parts.
        strengths: How often a strike heats its site. It exceeds 1 at the ends of a burst, which are
            never the identity; the formulas hold all the same.
        burst_ends: The first step that each burst leaves free.
        log_odds: The logarithm of each burst's odds against a quiet step.
        hunches: For each chain, some of its largest bursts, evenly spread.
        losable: The sites of which a shot tells whether they are hot.
    """

    site_parts: Indices
    site_aliases: Indices
    part_aliases: Indices
    alias_sites: Indices
    hot_letters: Singles
    joint_odds: Singles
    chain_members: Indices
    member_sites: Indices
    member_strikes: Indices
    strengths: Singles
    chain_nodes: Indices
    node_parents: Indices
    node_strikes: Indices
    burst_nodes: Indices
    chain_steps: Indices
    step_bursts: Indices
    burst_ends: Indices
    log_odds: Singles
    hunches: Indices
    losable: Indices


def laid_out(table: BurstTable, site_parts: Integers, graph: Graph) -> tuple[Bursts, Integers]:
    """Return the layout, and the table's numbers of the sites that can be lost.

    Args:
        site_parts: For each site and for X, Z and Y, its two parts.
    """
    chained = np.array(chains_of(table))
    order = np.argsort(chained[0], kind="stable")
    table, chained = table.chosen(order), chained[:, order]
    owners, hit_rates = table.owners, table.letters[:, 1:].sum(axis=1, keepdims=True)
    shares = np.round(table.letters[:, 1:] / np.maximum(hit_rates, 1e-300), 6)
    biases, bias_of = np.unique(shares, axis=0, return_inverse=True)
    hits, width = hit_rates.ravel()[table.kinds], max(len(biases), 1)
    entries = np.flatnonzero((site_parts[:, :, 0] != ABSENT).any(axis=1)[table.sites] & (hits > 0))
    # A site that is struck with different biases, as by runs of X and of Z, becomes several.
    keys = table.sites[entries] * width + bias_of.ravel()[table.kinds[entries]]
    distinct, sites = np.unique(keys, return_inverse=True)
    used, used_biases = np.divmod(distinct, width)
    greatest = np.zeros(len(used))
    np.maximum.at(greatest, sites, np.minimum(hits[entries], _FULLY_MIXED))
    hot = np.column_stack([1 - greatest, biases[used_biases] * greatest[:, np.newaxis]])

    told = table.told[owners[entries]]
    losable, entries, sites = np.unique(sites[told]), entries[~told], sites[~told]
    bursts, owners = np.unique(owners[entries], return_inverse=True)
    chains, steps, free = (column[bursts] for column in chained)
    chains = np.unique(chains, return_inverse=True)[1]
    members, member_of = np.unique(chains[owners] * len(used) + sites, return_inverse=True)
    kinds = member_of * len(table.letters) + table.kinds[entries]
    _, firsts, strikes = np.unique(kinds, return_index=True, return_inverse=True)
    member_chains, member_sites = np.divmod(members, max(len(used), 1))
    chain_members, member_strikes = _starts(member_chains), _starts(member_of[firsts])
    strikes -= member_strikes[chain_members[chains[owners]]]
    quiet = np.maximum(1 - np.bincount(table.groups, table.probabilities), _LEAST_QUIET)
    parts = site_parts[used]
    columns = (
        np.where(parts == ABSENT, len(graph.alone), parts),
        *_aliases(parts, len(graph.alone)),
        hot,
        _joint_odds(graph, parts),
        chain_members,
        member_sites,
        member_strikes,
        (hits[entries] / greatest[sites])[firsts],
        *_trees(chains, _starts(owners), strikes),
        *_steps(chains, steps, free),
        np.log2(table.probabilities / quiet[table.groups])[bursts],
        _hunches(chains, np.bincount(owners)),
        losable,
    )
    narrow = (a.astype("f4" if a.dtype.kind == "f" else "u4", order="C") for a in columns)
    return Bursts._make(narrow), used[losable]


def _aliases(parts: Integers, count: int) -> tuple[Integers, ...]:
    """Return `site_aliases`, where the aliases of each part start, and the site of each."""
    numbers, width = np.where(parts == ABSENT, count, parts), max(len(parts), 1)
    keys = numbers * width + np.arange(len(parts))[:, np.newaxis, np.newaxis]
    distinct = np.unique(keys[parts != ABSENT])
    is_shared = np.bincount(distinct // width, minlength=count + 1) > 1
    aliases = distinct[is_shared[distinct // width]]
    renamed = np.where(is_shared[numbers], count + 1 + np.searchsorted(aliases, keys), numbers)
    return renamed, starts_of(np.bincount(aliases // width, minlength=count)), aliases % width


def _steps(chains: Integers, steps: Integers, free: Integers) -> tuple[Integers, ...]:
    """Number the steps that have bursts. Return `chain_steps`, `step_bursts` and `burst_ends`."""
    width = free.max(initial=0) + 1
    places, numbers = np.unique(chains * width + steps, return_inverse=True)
    chain_steps = _starts(places // width)
    ends = np.searchsorted(places, chains * width + free) - chain_steps[chains]
    return chain_steps, _starts(numbers), ends


def _hunches(chains: Integers, sizes: Integers) -> Integers:
    largest = np.zeros(chains.max(initial=-1) + 1, np.int64)
    np.maximum.at(largest, chains, sizes)
    bursts = np.flatnonzero(sizes == largest[chains])
    starts = _starts(chains[bursts])[:, np.newaxis]
    shares = np.linspace(0, 1, HUNCHES)
    steps = np.rint((np.diff(starts, axis=0) - 1) * shares).astype(np.int64)
    return np.asarray(bursts[starts[:-1] + steps])


def _starts(ascending: Integers) -> Integers:
    return starts_of(np.bincount(ascending))


def _trees(chains: Integers, starts: Integers, strikes: Integers) -> tuple[Integers, ...]:
    """Return each chain's first node, each node's parent and strike, and each burst's last node."""
    roots = np.arange(chains.max(initial=-1) + 1)
    levels, count = [(roots, roots, roots * 0)], len(roots)
    reached, sizes, width = chains.copy(), np.diff(starts), strikes.max(initial=0) + 1
    for depth in range(sizes.max(initial=0)):
        longer = np.flatnonzero(sizes > depth)
        steps = reached[longer] * width + strikes[starts[longer] + depth]
        distinct, firsts, numbers = np.unique(steps, return_index=True, return_inverse=True)
        levels.append((chains[longer[firsts]], *np.divmod(distinct, width)))
        reached[longer], count = count + numbers, count + len(distinct)
    node_chains, parents, node_strikes = map(np.concatenate, zip(*levels, strict=True))
    order, chain_nodes = np.argsort(node_chains, kind="stable"), _starts(node_chains)
    places = np.argsort(order) - chain_nodes[node_chains]
    return chain_nodes, places[parents[order]], node_strikes[order], places[reached]


def _joint_odds(graph: Graph, parts: Integers) -> Singles:
    count = len(graph.alone)
    rows = np.repeat(np.arange(count), np.diff(graph.pair_starts))
    keys = np.append(rows * count + graph.partners, count**2)
    wanted = np.where(parts[..., 1] == ABSENT, count**2, parts[..., 0] * count + parts[..., 1])
    places = np.searchsorted(keys, wanted)
    return np.where(keys[places] == wanted, np.append(graph.pair_odds, 0)[places], 0).astype("f4")
