"""What is allocated, in any layer, and whose it is."""

from functools import cached_property
from typing import Dict, Iterator, List, NamedTuple

from . import heap, slabs
from .blocks import Stretch, stretches
from .pages import PageMap, Run
from .records import Record, address_of, constant, linked, variable

LIVE_RECORDS = ("live", "kernel/mm/debug.c")
QUARANTINE = ("quarantine", "kernel/mm/debug_malloc.c")


class Allocation(NamedTuple):
    address: int
    size: int  # as rounded up by the layer
    layer: str
    owner: str

    def holds(self, address: int) -> bool:
        return 0 <= address - self.address < self.size


class Memory(PageMap):
    """The page map, with all that is built on it."""

    @cached_property
    def domains(self) -> List[Record]:
        head = variable("all_domains")
        return list(self.ram.listed(head.address, "os_domain", "all", "the list of domains")
                    if head else [])

    @cached_property
    def tasks(self) -> List[Record]:
        head = variable("all_tasks", "kernel/sched/registry.c")
        return list(self.ram.listed(head.address, "os_task", "all", "the list of tasks")
                    if head else [])

    @cached_property
    def caches(self) -> Dict[int, Record]:
        return slabs.caches(self)

    @cached_property
    def _users(self) -> Dict[int, str]:
        """The allocations that the kernel has made for its own objects, by address."""
        return {**{task.address if task["flags"] & constant("TASK_GUARDED") else
                   task["stack_bottom"]: f"task {task.text('name')}" for task in self.tasks
                   if task["flags"] & constant("TASK_ALLOCATED")},
                **{domain.address: f"domain {domain.text('name')}" for domain in self.domains},
                **{at: f"cache {cache.text('name')}" for at, cache in self.caches.items()}}

    def records(self, name: str, file: str) -> List[Record]:
        """A list of DEBUG=1's records; empty in other builds."""
        head = linked(name, file)
        return list(self.ram.listed(address_of(head), "record", "link",
                                    f"the list `{name}` of allocations") if head else [])

    def run_owner(self, run: Run) -> str:
        owner = run.descriptor["owner"]
        for domain in self.domains:
            if domain["id"] == owner:
                return f"domain {domain.text('name')}"
        names = {constant("OWNER_APPLICATION"): "os_page_alloc",
                 constant("OWNER_BLOCKS"): "the block layer", constant("OWNER_MALLOC"): "malloc",
                 constant("OWNER_MALLOC_HEAP"): "malloc's heap"}
        return names.get(owner, f"owner {owner}")

    def of_run(self, run: Run) -> Allocation:
        owner = self.run_owner(run)
        if run.descriptor["owner"] == constant("OWNER_APPLICATION"):
            owner = self._users.get(run.address, owner)
        return Allocation(run.address, run.size, "page", owner)

    def of_stretch(self, stretch: Stretch) -> Allocation:
        owner = ("malloc" if stretch.tags[0] == constant("TAG_MALLOC")
                 else self._users.get(stretch.address, "os_block_alloc"))
        return Allocation(stretch.address, stretch.size, "block", owner)

    @staticmethod
    def of_object(cache: Record, address: int) -> Allocation:
        owner = "malloc" if slabs.serves_malloc(cache) else f"cache {cache.text('name')}"
        return Allocation(address, cache["size"], "slab", owner)

    @staticmethod
    def of_heap_block(block: heap.HeapBlock, owner: str) -> Allocation:
        return Allocation(block.payload, block.end - block.payload, "heap", owner)

    def allocations(self) -> Iterator[Allocation]:
        """All that is live. Slabs and malloc's heap give way to what they hold."""
        for stretch in stretches(self):
            if slabs.is_slab(stretch):
                slab = slabs.slab_in(self, stretch, self.caches)
                yield from (self.of_object(slab.cache, at) for at in slab.live_objects())
            elif stretch.live:
                yield self.of_stretch(stretch)
        for run in self.runs:
            if run.is_a("PAGE_USED") and run.descriptor["owner"] != constant("OWNER_MALLOC_HEAP"):
                yield self.of_run(run)
        core = heap.malloc_heap()
        if core:
            for region in heap.regions(self.ram, core):
                yield from (self.of_heap_block(block, "malloc") for block
                            in heap.blocks_of(self.ram, region, core["key"]) if block.live)
