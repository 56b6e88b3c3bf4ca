"""The account of a run: what became of each file, and what was computed."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from satmap.store.ledger import Entry, Status

if TYPE_CHECKING:
    from .slots import Key

_NAMED_AT_MOST = 20


@dataclass
class Tally:
    """What `backfill` returns. As text, it is the command's closing summary."""

    used: int = 0
    """Scans added to the store."""
    held: int = 0
    """Scans that it had already."""
    night: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    """Other sound files that were not needed, by reason."""
    rejected: list[tuple[str, str]] = field(default_factory=list)
    """Name and reason of each file that is damaged or of the wrong kind."""
    failed: list[tuple[str, str]] = field(default_factory=list)
    """Name and reason of each that could not be read this time; the next run tries again."""
    bytes_fetched: int = 0
    requests: int = 0
    months: list[str] = field(default_factory=list)
    """Those whose irradiance was computed."""
    notes: list[str] = field(default_factory=list)
    infrared: int = 0
    """Scans that were given bands 5 and 13."""
    visible_only: int = 0
    """Scans for which those bands were wanted, and one is missing or bad."""

    def count(self, entries: Iterable[Entry], new: Collection["Key"]) -> None:
        from .slots import key  # it loads the readers of imagery, which satmap info does not need

        for entry in entries:
            if entry.status == Status.USED:
                self.used += key(entry) in new
                self.held += key(entry) not in new
            elif entry.status in (Status.REJECTED, Status.FAILED):
                (self.rejected if entry.status == Status.REJECTED else self.failed).append((entry.name, entry.reason))
            else:
                self.skipped[
                    "another scan fills the slot" if entry.status == Status.SPARE else "no pixel in the box"
                ] += 1

    def add(self, other: "Tally") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    def after(self, first: "Tally") -> "Tally":
        """With the work of a first pass over the same days, whose scans this one found in the store."""
        gained = Tally(first.used, -min(first.used, self.held), infrared=first.infrared)
        self.add(replace(gained, bytes_fetched=first.bytes_fetched, requests=first.requests))
        return self

    def __str__(self) -> str:
        skipped = Counter({"night": self.night}) + self.skipped
        why = ", ".join(f"{reason}: {count:,}" for reason, count in skipped.items())
        counts = [f"{self.used:,} used"]
        counts += [f"{self.held:,} already in the store"] if self.held else []
        counts += [f"{skipped.total():,} skipped" + (f" ({why})" if why else ""), f"{len(self.rejected):,} rejected"]
        counts += [f"{len(self.failed):,} failed"] if self.failed else []
        lines = [f"Scans: {', '.join(counts)}", *named("rejected", self.rejected), *named("failed", self.failed)]
        if self.infrared or self.visible_only:
            lines.append(
                f"Infrared: {self.infrared:,} scans added, {self.visible_only:,} left with the visible band alone"
            )
        if self.requests:
            lines.append(f"Fetched {size_text(self.bytes_fetched)} in {self.requests:,} requests")
        months = (
            ", ".join(self.months)
            if len(self.months) <= 6
            else f"{len(self.months)} months, {self.months[0]} to {self.months[-1]}"
        )
        lines.append(f"Computed: {months or 'nothing; all months are up to date'}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])


def named(verdict: str, files: list[tuple[str, str]], at_most: int = _NAMED_AT_MOST) -> list[str]:
    """A line for each file, up to a limit; the rarest reasons come first, so that none is crowded out."""
    often = Counter(reason for _, reason in files)
    files = sorted(files, key=lambda file: (often[file[1]], file))
    lines = [f"  {verdict} {_printable(name)}: {_printable(reason)}" for name, reason in files[:at_most]]
    return lines + [f"  and {len(files) - at_most:,} more {verdict}"] * (len(files) > at_most)


def size_text(size: float) -> str:
    unit = next((unit for unit in range(4, 0, -1) if size >= 1000**unit), 0)
    return f"{size / 1000**unit:.1f} {' kMGT'[unit].strip()}B"


def _printable(text: str) -> str:
    return text if text.isprintable() else ascii(text)
