"""Reads the slab caches (kernel/mm/slab.h). A full slab is on no list, so tags find the slabs."""

from typing import Dict, List, NamedTuple

from .blocks import Stretch, stretches
from .pages import PageMap
from .records import Record, constant, require, variable


class Slab(NamedTuple):
    header: Record
    cache: Record
    stretch: Stretch

    def is_live(self, index: int) -> bool:
        return bool(self.header["live"] >> index & 1)

    def objects(self) -> range:
        """Their addresses, live or not."""
        first, stride = self.header.address + self.cache["first"], self.cache["stride"]
        return range(first, first + capacity(self.cache) * stride, stride)

    def live_objects(self) -> List[int]:
        return [address for index, address in enumerate(self.objects()) if self.is_live(index)]


def capacity(cache: Record) -> int:
    return cache["full"].bit_length()


def serves_malloc(cache: Record) -> bool:
    return bool(cache["flags"] & constant("SLAB_MALLOC"))


def caches(page_map: PageMap) -> Dict[int, Record]:
    """By address. Those of malloc count from their first use."""
    layer = variable("slab_layer")
    if layer is None:
        return {}
    return {cache.address: cache for cache in page_map.ram.listed(
        layer.at("caches"), "os_slab_cache", "all", "the list of slab caches")}


def is_slab(stretch: Stretch) -> bool:
    return stretch.live and stretch.tags[0] == constant("TAG_SLAB_FIRST")


def slab_in(page_map: PageMap, stretch: Stretch, known: Dict[int, Record]) -> Slab:
    header = page_map.ram.record("slab", stretch.address, "the page map")
    cache = known.get(header["cache"])
    require(cache and header["live"] & ~cache["full"] == 0,
            "the header of a slab was overwritten", header.address)
    assert cache is not None
    require(cache["stride"] and cache["full"], "a slab cache was overwritten", cache.address)
    return Slab(header, cache, stretch)


def all_slabs(page_map: PageMap) -> List[Slab]:
    known = caches(page_map)
    return [slab_in(page_map, stretch, known) for stretch in stretches(page_map)
            if is_slab(stretch)]
