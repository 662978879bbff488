"""What the engine needs to know about a method. Everything else sees only keys, ids and weights."""

from typing import Literal, Protocol

from sawbound.engine.keys import Keys
from sawbound.engine.lists import Lists

Level = Literal["plain", "tail"]


class Rules(Protocol):
    """Both methods are pure, thread-safe, and take a read-only array of keys."""

    @property
    def dimension(self) -> int: ...

    @property
    def level(self) -> Level:
        """The invariant that the children keep (docs/proof.md)."""

    @property
    def start(self) -> int:
        """The key of the straight state that discovery starts from."""

    def successors(self, keys: Keys) -> Lists:
        """The paths that must be states if these are."""

    def variants(self, keys: Keys) -> Lists:
        """Paths whose longest known prefixes are the candidate children."""
