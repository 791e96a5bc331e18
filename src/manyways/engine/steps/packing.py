"""Packing: optimise how often k solutions use each element, for a bound; split that into a set."""

from manyways.engine.bounds.lagrangian import lagrangian_relaxations
from manyways.engine.core.family import Packer, Packing
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.steps.insertion import admissible_part

# With slack, the packings leave this much of the time to the steps that repair their splits.
_SHARE_OF_TIME = 0.6


def pack(run: Run[Pool]) -> None:
    """Bound the run by each of the family's packings, and keep their splits as starts."""
    for packer in run.space.family.packers():
        for packing in [] if run.proven else bound_by_packings(run, packer):
            if not run.proven:
                offer_split(run, packing)


def pack_without_slack(run: Run[Pool]) -> None:
    """Pack if only optimal solutions are admissible, as one packing then needs no multiplier."""
    if run.space.limits.tight:
        pack(run)


def bound_by_packings(run: Run[Pool], packer: Packer) -> list[Packing]:
    """Hand in the Lagrangian bounds. Returns the packings to split, nearest the limit first."""
    family, packings = run.space.family, {}
    with run.clock.share(1.0 if family.limits.tight else _SHARE_OF_TIME):
        relaxations = lagrangian_relaxations(family, run.k, packer)
        for turn, (packing, bound, scale) in enumerate(relaxations):
            run.step(family.packing_name)
            run.tighten(bound, scale)
            packings[turn if family.effort.split_all else packing.excess > 0] = packing
    return sorted(packings.values(), key=lambda packing: abs(packing.excess))


def offer_split(run: Run[Pool], packing: Packing) -> None:
    """Offer the admissible part of the packing's solutions, and keep it as a start."""
    run.starts.append(admissible_part(run.space, run.space.add_admissible(packing.split())))
    run.offer(run.starts[-1])
