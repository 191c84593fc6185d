"""Turns the kernel's events into the Trace Event format, which Perfetto opens."""

from __future__ import annotations

from operator import itemgetter
from typing import Any

from trace_ring import LAYERS, TIMER_IRQ, WAITS, Event, Kind, Ring, Symbols

PROCESS = 1

# A task's track has its id. These lie beyond any that a run will reach.
BOOT_TRACK = 1 << 30
FIRST_IRQ_TRACK = BOOT_TRACK + 1

NAMED = (Kind.TASK_START, Kind.TASK_END, Kind.SWITCH, Kind.WAKE)
RESULTS = {0: "ok", -3: "timed out", -8: "destroyed", -12: "killed", -13: "owner ended"}


class Timeline:
    """Each track has at most one slice open: a task runs, or waits, or does neither."""

    def __init__(self, ring: Ring, symbols: Symbols) -> None:
        self.symbols = symbols
        self.entries: list[dict[str, Any]] = []
        self.names = {event.task: event.name for event in ring.lost_switches + ring.events
                      if event.kind in NAMED}
        self.open_tracks: set[int] = set()
        self.used_tracks: set[int] = set()
        self.running: dict[int, int] = {}
        self.about_to_wait: dict[int, Event] = {}
        self.start = self.now = ring.events[0].microseconds if ring.events else 0.0

    def add(self, phase: str, track: int, name: str, **args: Any) -> None:
        self.used_tracks.add(track)
        self.entries.append({"ph": phase, "pid": PROCESS, "tid": track, "ts": self.now,
                             "name": name, "args": args})

    def announce(self, name: str, **args: Any) -> None:
        """A mark across all tracks."""
        self.entries.append({"ph": "i", "s": "g", "pid": PROCESS, "ts": self.now, "name": name,
                             "args": args})

    def begin(self, track: int, name: str, **args: Any) -> None:
        self.end(track)
        self.open_tracks.add(track)
        self.add("B", track, name, **args)

    def end(self, track: int, **args: Any) -> None:
        if track in self.open_tracks:
            self.open_tracks.remove(track)
            self.add("E", track, "", **args)
            del self.entries[-1]["name"]

    def track_name(self, track: int) -> str:
        if track >= FIRST_IRQ_TRACK:
            cpu = track - FIRST_IRQ_TRACK
            return f"interrupts of CPU {cpu}" if cpu else "interrupts"
        return "boot" if track == BOOT_TRACK else self.names.get(track) or f"task {track}"

    def active_track(self, cpu: int) -> int:
        handler = FIRST_IRQ_TRACK + cpu
        return handler if handler in self.open_tracks else self.running.get(cpu, BOOT_TRACK)

    def on_task_start(self, event: Event) -> None:
        self.add("i", event.task, "created", by=self.track_name(self.active_track(event.cpu)))

    def on_task_end(self, event: Event) -> None:
        self.end(event.task)
        self.add("i", event.task, "ended")

    def on_switch(self, event: Event) -> None:
        previous = self.running.get(event.cpu)
        if previous == event.task:
            return
        if previous is not None:
            self.end(previous)
            if previous in self.about_to_wait:
                self.begin_wait(self.about_to_wait.pop(previous))
        self.running[event.cpu] = event.task
        self.begin(event.task, "running", cpu=event.cpu)

    def on_wait(self, event: Event) -> None:
        """The task runs on until the switch, and may even be woken before that."""
        self.about_to_wait[event.task] = event

    def begin_wait(self, event: Event) -> None:
        kind, (queue, blocker) = WAITS[event.detail], event.words[:2]
        if kind == "sleep":
            self.begin(event.task, "sleep")
        elif kind == "join":
            self.begin(event.task, f"join {self.track_name(blocker)}")
        else:
            holder = {"held by": self.track_name(blocker)} if blocker else {}
            self.begin(event.task, f"wait {kind} {self.symbols.describe(queue)}", **holder)

    def on_wake(self, event: Event) -> None:
        if self.about_to_wait.pop(event.task, None):
            return
        if event.task not in self.used_tracks:
            self.begin(event.task, "wait (its start was lost)")
            self.entries[-1]["ts"] = self.start
        self.end(event.task, result=RESULTS.get(event.detail, f"error {event.detail}"),
                 **{"woken by": self.track_name(self.active_track(event.cpu))})

    def on_irq_enter(self, event: Event) -> None:
        self.begin(FIRST_IRQ_TRACK + event.cpu,
                   "timer" if event.detail == TIMER_IRQ else f"irq {event.detail}")

    def on_irq_leave(self, event: Event) -> None:
        self.end(FIRST_IRQ_TRACK + event.cpu)

    def on_alloc(self, event: Event) -> None:
        self.on_memory(event, "alloc" if event.words[0] else "alloc failed")

    def on_free(self, event: Event) -> None:
        self.on_memory(event, "free")

    def on_memory(self, event: Event, action: str) -> None:
        layer, (address, size, total, requested) = LAYERS[event.detail], event.words
        track = self.active_track(event.cpu)
        request = {"requested": requested} if requested else {}
        self.add("i", track, f"{layer} {action}", address=hex(address), bytes=size, **request)
        self.add("C", track, layer, bytes=total)

    def on_stop(self, event: Event) -> None:
        self.announce(f"exit with status {event.detail}")

    def metadata(self) -> list[dict[str, Any]]:
        return [{"ph": "M", "pid": PROCESS, "name": "process_name", "args": {"name": "Cairn"}},
                *({"ph": "M", "pid": PROCESS, "tid": track, "name": "thread_name",
                   "args": {"name": self.track_name(track)}}
                  for track in sorted(self.used_tracks | {FIRST_IRQ_TRACK}))]


def convert(ring: Ring, symbols: Symbols) -> dict[str, Any]:
    timeline = Timeline(ring, symbols)
    if ring.lost:
        timeline.announce(f"{ring.lost} earlier events lost", lost=ring.lost)
    for event in ring.lost_switches:
        timeline.on_switch(event)
    for event in ring.events:
        if event.kind == Kind.NONE:
            raise ValueError("an event is blank")
        timeline.now = event.microseconds
        getattr(timeline, f"on_{event.kind.name.lower()}")(event)
    for track in sorted(timeline.open_tracks):
        timeline.end(track, unfinished=True)
    return {"displayTimeUnit": "ns",
            "otherData": {"events": len(ring.events), "lost_events": ring.lost},
            "traceEvents": timeline.metadata() + sorted(timeline.entries, key=itemgetter("ts"))}
