"""What determines a run's result, checked on entry and recorded in its directory."""

from dataclasses import asdict, dataclass, field, fields
from fractions import Fraction
from pathlib import Path
from typing import Any, ClassVar

from ...storage.machine.errors import SawboundError
from ..checker.strips import parameters as strips
from ..checker.transfer.sizes import LANES, MOST_WIDTH
from ..lattices import HYPERCUBIC, HYPERCUBICS, Lattice, lattice_of
from .bounds import check_bound, format_bound

METHODS = ("couronne", "ponitz-tittmann")
SWITCHES = ("line", "lacking", "two_pass", "staged", "tail")
DIMENSIONS = tuple(HYPERCUBICS)
LEAST_K = 4
# A key must hold the longest state: k + 4 cells in the plane, and k cells above it.
LARGEST_K = {2: 34, 3: 24, 4: 20, 5: 18, 6: 18}
LEAST_STATES = 10
MOST_STATES = 10**12
MOST_STRIP_STATES = 10**9  # ids have 31 bits, and a stage overshoots its target
DEFAULT_FOLDER = Path("runs")


def flag_of(switch: str) -> str:
    return "--no-" + switch.replace("_", "-")


@dataclass(frozen=True)
class RunSettings:
    """An automaton that keeps every path under a size limit."""

    k: int
    dimension: int = 2
    method: str = METHODS[0]
    line: bool = True
    lacking: bool = True
    two_pass: bool = True
    staged: bool = True
    tail: bool = True
    lattice: ClassVar[str] = HYPERCUBIC

    def __post_init__(self) -> None:
        lattice_in(self)
        if self.method not in METHODS:
            raise SawboundError(f"the method must be {' or '.join(METHODS)}, not {self.method!r}")
        largest = LARGEST_K[self.dimension]
        if not isinstance(self.k, int) or self.k % 2 or not LEAST_K <= self.k <= largest:
            raise SawboundError(
                f"k must be an even number from {LEAST_K} to {largest}"
                f" in dimension {self.dimension}, not {self.k!r}"
            )
        if self.switched_off and self.dimension != 2:
            raise SawboundError(
                f"{flag_of(self.switched_off[0])} is a planar option:"
                f" it has no meaning in dimension {self.dimension}"
            )
        if self.switched_off and self.method != METHODS[0]:
            raise SawboundError(
                f"{flag_of(self.switched_off[0])} belongs to the method {METHODS[0]},"
                f" not {self.method}"
            )

    @property
    def switched_off(self) -> list[str]:
        return [switch for switch in SWITCHES if not getattr(self, switch)]

    @property
    def name(self) -> str:
        parts = [f"k{self.k}", *(flag_of(switch)[2:] for switch in self.switched_off)]
        parts += [f"dim{self.dimension}"] * (self.dimension != 2)
        return "-".join(parts + [self.method] * (self.method != METHODS[0]))


@dataclass(frozen=True)
class RefineSettings:
    """An automaton of at most `states` states, chosen by their worth."""

    states: int
    dimension: int = 2
    bound: Fraction | None = None  # the first stage that proves it is the last
    lattice: str = HYPERCUBIC

    def __post_init__(self) -> None:
        lattice = lattice_in(self)
        _check_states(self.states, MOST_STATES)
        check_bound(self.bound, lattice)

    @property
    def name(self) -> str:
        if self.lattice != HYPERCUBIC:
            return f"refine-{self.lattice}"
        return "refine" + f"-dim{self.dimension}" * (self.dimension != 2)


@dataclass(frozen=True)
class StripSettings:
    """An automaton of at most `states` states, on the arcs between seams `width` rows apart."""

    width: int
    states: int
    dimension: int = field(default=2, init=False)
    bound: Fraction | None = None
    lattice: ClassVar[str] = HYPERCUBIC

    def __post_init__(self) -> None:
        if not isinstance(self.width, int) or not (strips.LEAST_WIDTH <= self.width <= MOST_WIDTH):
            raise SawboundError(
                f"the width must be a whole number from {strips.LEAST_WIDTH} to"
                f" {MOST_WIDTH}, not {self.width!r}"
            )
        _check_states(self.states, MOST_STRIP_STATES)
        check_bound(self.bound, lattice_in(self))

    @property
    def name(self) -> str:
        return f"strips{self.width}"

    @property
    def parameters(self) -> strips.Parameters:
        """Longer ranges gain less than the width that their cost would buy (docs/strips.md)."""
        gaps_a_batch = LANES // 2
        return strips.Parameters(
            self.width,
            x=Fraction(25, 66),
            reach=9 * self.width // 2,
            outer_gap=(self.width // gaps_a_batch + 1) * gaps_a_batch - 1,
            middle_gap=3 * self.width // 2,
        )


StagedSettings = RefineSettings | StripSettings
Settings = RunSettings | StagedSettings
_KINDS: dict[str, type[Settings]] = {  # by command
    "run": RunSettings,
    "refine": RefineSettings,
    "strips": StripSettings,
}


def lattice_in(settings: Settings) -> Lattice:
    """Or a refusal, if there is no such lattice."""
    return lattice_of(settings.dimension, settings.lattice)


def cap_of(settings: Settings) -> int | None:
    """The most states of the last stage, if the run has stages."""
    return None if isinstance(settings, RunSettings) else settings.states


def bound_of(settings: Settings) -> Fraction | None:
    return None if isinstance(settings, RunSettings) else settings.bound


def is_capped(settings: StagedSettings) -> bool:
    """A run that was given only a bound may take all the states that its method can hold."""
    return settings.bound is None or settings.states < _most_states(type(settings))


def _most_states(kind: type[Settings]) -> int:
    return MOST_STRIP_STATES if kind is StripSettings else MOST_STATES


def _check_states(states: int, most: int) -> None:
    if not isinstance(states, int) or not LEAST_STATES <= states <= most:
        raise SawboundError(
            f"the number of states must be a whole number from {LEAST_STATES} to {most:,},"
            f" not {states!r}"
        )


def command_of(settings: Settings) -> str:
    return next(command for command, kind in _KINDS.items() if type(settings) is kind)


def command_line(settings: Settings) -> str:
    """What a user would type to start the run."""
    options = [] if settings.dimension == 2 else [f"--dim {settings.dimension}"]
    if settings.lattice != HYPERCUBIC:
        options = [f"--lattice {settings.lattice}"]
    if isinstance(settings, RunSettings):
        options += [f"-k {settings.k}", *map(flag_of, settings.switched_off)]
        options += [f"--method {settings.method}"] * (settings.method != METHODS[0])
    else:
        options += [f"--width {settings.width}"] if isinstance(settings, StripSettings) else []
        options += [f"--states {settings.states}"] * is_capped(settings)
        options += [f"--bound {format_bound(settings.bound)}"] if settings.bound else []
    return " ".join(["sawbound", command_of(settings), *options])


def to_record(settings: Settings) -> dict[str, Any]:
    record = {"command": command_of(settings), **asdict(settings)}
    # Version 1 has neither a lattice nor a bound.
    if record.get("lattice") == HYPERCUBIC:
        del record["lattice"]
    if bound := record.pop("bound", None):
        assert not isinstance(settings, RunSettings)
        record["states"] = settings.states if is_capped(settings) else None
        record["bound"] = format_bound(bound)
    return record


def from_record(record: dict[str, Any]) -> Settings:
    kind = _KINDS[record["command"]]
    known: dict[str, Any] = {"bound": None, "lattice": HYPERCUBIC, **record}
    if known["bound"]:
        known |= {
            "bound": Fraction(record["bound"]),
            "states": record["states"] or _most_states(kind),
        }
    return kind(**{each.name: known[each.name] for each in fields(kind) if each.init})


def differences(stored: Settings, asked: Settings) -> list[str]:
    """Why `asked` cannot continue a run of `stored`. The states and the bound may change."""
    if command_of(stored) != command_of(asked):
        return [f"it was made by `{command_of(stored)}`, not `{command_of(asked)}`"]
    if stored.lattice != asked.lattice:
        return [f"it is on {lattice_in(stored)}, not {lattice_in(asked)}"]
    there, here = asdict(stored), asdict(asked)
    names = [
        name for name in there if there[name] != here[name] and name not in ("states", "bound")
    ]
    return [
        f"it was made {'without' if there[name] else 'with'} {flag_of(name)}"
        if name in SWITCHES
        else f"it has {name}={there[name]}, not {here[name]}"
        for name in names
    ]
