"""Covering a region by smaller ones."""

from ltlcert.kernel.arithmetic.interval import halves
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick


def halved(region: Region, times: int) -> list[Region]:
    """Regions that cover `region`, from halving its sides in turn, `times` times in all."""
    axes = [axis for axis, side in enumerate(region.box) if side.radius]
    regions = [region]
    for turn in range(times if axes else 0):
        tick()
        boxes = [box for part in regions for box in halves(part.box, axes[turn % len(axes)])]
        regions = [part for box in boxes if (part := region.meet(Region(box)))]
    return regions
