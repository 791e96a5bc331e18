"""The best k of a list of minimum cuts (Tractable, Theorem 10)."""

from manyways.arrays import Ints
from manyways.engine.core.family import Family
from manyways.engine.steps.choosing.program import best_multiset


def best_choice(family: Family, cuts: list[Ints], k: int) -> list[Ints] | None:
    """k cuts with the greatest sum of distances; None if HiGHS cannot say."""
    weights = [float(family.diversity_weight[cut].sum()) for cut in cuts]
    order = sorted(range(len(cuts)), key=weights.__getitem__, reverse=True)
    heaviest = _disjoint([cuts[place] for place in order if weights[place] == weights[order[0]]], k)
    if len(heaviest) == k:
        return heaviest
    kept = without_sunflowers([cuts[place] for place in order], k)
    chosen = best_multiset(family, kept, k, 1 if family.options.distinct else k)
    return None if chosen is None else [kept[place] for place in chosen.tolist()]


def _disjoint(cuts: list[Ints], k: int) -> list[Ints]:
    chosen: list[Ints] = []
    used: set[int] = set()
    for cut in cuts:
        if len(chosen) < k and used.isdisjoint(cut.tolist()):
            used.update(cut.tolist())
            chosen.append(cut)
    return chosen


def without_sunflowers(cuts: list[Ints], k: int) -> list[Ints]:
    """Of cuts in order of falling weight, a part that holds a best set, of a size set by k and r.

    With r the most edges in a cut, the other k - 1 cuts touch at most (k - 1) r disjoint petals. So
    a cut can go if more than that many heavier ones have a core of it and disjoint petals.
    """
    enough = (k - 1) * max(map(len, cuts)) + 1
    petals: dict[frozenset[int], tuple[int, set[int]]] = {}
    kept = []
    for cut in cuts:
        core, petal = frozenset[int](), set(cut.tolist())
        while True:
            count, used = petals.get(core, (0, set()))
            if not petal or (count < enough and used.isdisjoint(petal)):
                used |= petal
                petals[core] = count + bool(petal), used
                kept.append(cut)
                break
            if count >= enough:
                break
            core |= {min(petal & used)}
            petal -= core
    return kept
