"""Reads the slab caches (kernel/mm/slab.h). A full slab is on no list, so tags find the slabs."""

from typing import Dict, List, NamedTuple

from .blocks import Stretch, stretches
from .kernel import read
from .pages import PageMap
from .records import Record, address_of, constant, layout, linked, require, variable


class Slab(NamedTuple):
    header: Record
    cache: Record
    stretch: Stretch

    def in_use(self) -> int:
        """A bit for each object that a caller has; `live` also has those that CPUs have cached."""
        is_cached = "given" in self.header.shape.fields and serves_malloc(self.cache)
        return self.header["given" if is_cached else "live"]

    def is_live(self, index: int) -> bool:
        return bool(self.in_use() >> index & 1)

    def cached_objects(self) -> List[int]:
        cached = self.header["live"] ^ self.in_use()
        return [address for index, address in enumerate(self.objects()) if cached >> index & 1]

    def objects(self) -> range:
        """Their addresses, live or not."""
        first, stride = self.header.address + self.cache["first"], self.cache["stride"]
        return range(first, first + capacity(self.cache) * stride, stride)

    def live_objects(self) -> List[int]:
        return [address for index, address in enumerate(self.objects()) if self.is_live(index)]


class CpuBin(NamedTuple):
    cpu: int
    size: int
    objects: List[int]


def _objects_in(cpu_bin: int) -> List[int]:
    shape = layout("cpu_bin")
    offset, size, _, word = shape.fields["objects"]
    count = int.from_bytes(read(cpu_bin + shape.offset("count"), word), "little")
    require(count * word <= size, "a CPU's cache was overwritten", cpu_bin)
    data = read(cpu_bin + offset, count * word) if count else b""
    return [int.from_bytes(data[at:at + word], "little") for at in range(0, len(data), word)]


def cpu_bins(size: int = 0) -> List[CpuBin]:
    """The free objects that CPUs keep for malloc (kernel/mm/cpu_cache.c): of one size, or all."""
    symbol = linked("cpu_caches", "kernel/mm/cpu_cache.c")
    if symbol is None or symbol.type is None:
        return []
    unit, step = constant("CPU_CACHE_LARGEST") // constant("BINS"), layout("cpu_cache").size
    return [CpuBin(cpu, (index + 1) * unit,
                   _objects_in(address_of(symbol) + cpu * step + index * layout("cpu_bin").size))
            for cpu in range(symbol.type.sizeof // step) for index in range(constant("BINS"))
            if size in (0, (index + 1) * unit)]


def cached_count(cache: Record) -> int:
    if not serves_malloc(cache):
        return 0
    return sum(len(each.objects) for each in cpu_bins(cache["stride"]))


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
