"""The best k of a list of minimum cuts: a sunflower kernel, then an integer program.

Hanaka et al., On Tractable Problems of Diversity Optimization, Theorem 10.
"""

from manyways.arrays import Ints
from manyways.engine.core.family import Family
from manyways.engine.steps.choosing.program import best_multiset


def best_choice(family: Family, cuts: list[Ints], k: int) -> list[Ints] | None:
    """k cuts with the greatest sum of distances; None if HiGHS cannot say."""
    weights = [float(family.diversity_weight[cut].sum()) for cut in cuts]
    order = sorted(range(len(cuts)), key=weights.__getitem__, reverse=True)
    # No set beats k disjoint cuts of the greatest diversity weight.
    disjoint, used = list[Ints](), set[int]()
    for cut in (cuts[place] for place in order if weights[place] == weights[order[0]]):
        if used.isdisjoint(cut.tolist()):
            used.update(cut.tolist())
            disjoint.append(cut)
            if len(disjoint) == k:
                return disjoint
    kept = without_sunflowers([cuts[place] for place in order], k)
    chosen = best_multiset(family, kept, k, 1 if family.options.distinct else k)
    return None if chosen is None else [kept[place] for place in chosen.tolist()]


def without_sunflowers(cuts: list[Ints], k: int) -> list[Ints]:
    """Of cuts in order of falling weight, a part that holds a best set, of a size set by k and r.

    In a sunflower, cuts share a core and are otherwise disjoint petals. With r the most edges in a
    cut, the other k - 1 cuts touch at most (k - 1) r petals. So a cut can go if its core is that of
    a sunflower of more than so many heavier cuts.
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
