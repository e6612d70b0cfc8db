"""Sums of distances across closed roads, from the engine's sums under low prices."""

import numpy as np

from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import join_halves, narrowest
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.penalties import Tiers, contract, tiers_of
from nx_minorfree.measures.summary.totals import distance_totals
from nx_minorfree.runtime.arrays import Array, Integers
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress


def decode_sums(
    metric: Metric,
    encoding: Encoding,
    high: Integers,
    low: Integers,
    bits: int,
    workers: Workers,
    progress: Progress,
) -> Array:
    """Each source's sum of distances, given that of its encoded ones in two halves.

    A sum carries from digit to digit, so the tolls in it are counted on the graph of zones.
    """
    tiers = tiers_of(metric)
    if tiers is None and encoding.scale is not None:
        return ((high + (low >> bits)) * 2.0**bits + (low & (1 << bits) - 1)) / encoding.scale
    sums = join_halves(high, low, bits)
    if tiers is None:
        return sums
    tolls = [_toll_sums(metric, tiers, place, workers, progress) for place in tiers.tariff.places]
    carries = zip(tolls, tiers.tariff.radices, tolls[1:], strict=False)
    counts = [toll - radix * higher for toll, radix, higher in carries]
    charge = tiers.tariff.charge([*counts, tolls[-1]])
    light = sums - tolls[0].astype(sums.dtype) * encoding.toll_unit
    if encoding.scale is None:
        return narrowest((light + charge).tolist())
    decoded: Array = light.astype(float) / encoding.scale + charge
    return decoded


def _toll_sums(
    metric: Metric, tiers: Tiers, place: int, workers: Workers, progress: Progress
) -> Integers:
    zone, zones = contract(metric, tiers, place)
    totals = distance_totals(
        zones, "linear", np.bincount(zone), method="auto", workers=workers, progress=progress
    )
    sums: Integers = np.rint(totals).astype(np.int64)
    return sums[zone]
