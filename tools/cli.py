"""The `sawbound` command: its arguments and exit codes. Heavy imports wait for a subcommand."""

import argparse
import sys
from fractions import Fraction
from importlib import import_module

from ..engine.job.settings import DIMENSIONS, METHODS, flag_of
from ..engine.lattices import CHOICES
from ..storage.machine.process import prepare_command
from .commands.failures import EXIT_SIGNAL as EXIT_SIGNAL
from .commands.failures import EXIT_TIME_LIMIT as EXIT_TIME_LIMIT
from .commands.failures import report_failure
from .commands.parsing import Parser
from .commands.quantities import (
    parse_bound,
    parse_count,
    parse_duration,
    parse_name,
    parse_path,
    parse_positive,
    parse_size,
)
from .commands.streams import say

_SWITCH_HELP = {
    "line": "no larger allowance for line-like states (the paper's 4.3)",
    "lacking": "no larger allowance for states lacking simplifications (4.4)",
    "two_pass": "children only from each state's own list, not from all known states",
    "staged": "do not also list the children that lack the larger allowances",
    "tail": "no planar rule for B (4.2), so that the certificate can be exported",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        say(f"sawbound {version('sawbound')}")
        parser.exit()


def main(arguments: list[str] | None = None) -> int:
    try:
        prepare_command()
        options = build_parser().parse_as_meant(sys.argv[1:] if arguments is None else arguments)
        module, function = options.handler.split(":")
        handler = getattr(import_module(f".commands.{module}", __package__), function)
        code: int | None = handler(options)
    except Exception as error:
        return report_failure(error)
    except KeyboardInterrupt:
        return EXIT_SIGNAL + 2
    return code or 0


def build_parser() -> Parser:
    parser = Parser(
        prog="sawbound",
        description="Proved upper bounds on the connective constant of self-avoiding walks.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, handler, summary, *groups in (
        ("run", "run:run", "prove a bound with the paper's automaton", _k, _rules, _work),
        ("refine", "run:refine", "prove a bound with states chosen by worth", _goal, _work),
        ("strips", "run:strips", "prove a bound by summing inside strips", _strips),
        ("resume", "run:resume", "continue a stopped run", _run, _turn, _machine, _json),
        ("status", "status:status", "show where runs stand, live or not", _runs, _json),
        ("plan", "plan:plan", "predict states, disk, memory and time", _plan),
        ("verify", "verify:verify", "check a certificate", _verify, _machine, _json),
        ("export", "export:export", "write the three-file format", _export, _machine, _json),
        ("inspect-state", "inspect_state:inspect", "draw and explain a state", _inspect, _json),
        ("table", "table:table", "recompute the paper's tables", _table, _machine),
        ("plot", "plot:plot", "plot bounds against states, and convergence", _plot),
        ("bench", "bench:bench", "measure the speed of each phase", _bench, _json),
        ("completion", "completion:completion", "print a shell's completion script", _shell),
    ):
        command = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:], allow_abbrev=False
        )
        command.set_defaults(handler=handler)
        for add_arguments in groups:
            add_arguments(command)
    parser.commands = commands.choices
    return parser


def _k(parser: argparse._ActionsContainer, required: bool = True) -> None:
    text = "the loop size: even, 4 or more"
    parser.add_argument("-k", "--k", type=int, required=required, help=text)


def _states(parser: argparse._ActionsContainer, required: bool = True) -> None:
    text = "the most states to keep, like 100k, 2e6 or 1,000,000"
    parser.add_argument("--states", type=parse_count, required=required, metavar="N", help=text)


def _goal(parser: argparse.ArgumentParser) -> None:
    _states(parser, required=False)
    text = "stop at the first stage that proves mu <= B, like 2.665; --states is then a cap"
    parser.add_argument("--bound", type=_bound, metavar="B", help=text)


def _bound(text: str) -> Fraction | str:
    return text if text == "record" else parse_bound(text)  # the record depends on the lattice


def _width(parser: argparse._ActionsContainer, required: bool = True) -> None:
    text = "the rows of a strip, 2 or more; each one costs three times the time and memory"
    parser.add_argument("--width", type=int, required=required, metavar="L", help=text)


def _strips(parser: argparse.ArgumentParser) -> None:
    for add_arguments in (_width, _goal, _directory, _turn, _machine, _json):
        add_arguments(parser)


def _rules(parser: argparse.ArgumentParser) -> None:
    text = "the automaton (default: %(default)s)"
    parser.add_argument("--method", choices=METHODS, default=METHODS[0], help=text)
    for switch, text in _SWITCH_HELP.items():
        parser.add_argument(flag_of(switch), dest=switch, action="store_false", help=text)


def _place(parser: argparse.ArgumentParser) -> None:
    _dimension(parser, "the dimension d of the lattice Z^d, 2 to 6 (default: 2)")
    _lattice(parser, f"for refine, any of: {CHOICES} (default: Z^d)")
    _directory(parser)


def _dimension(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument(
        "--dim",
        "--dimension",
        dest="dimension",
        type=int,
        choices=DIMENSIONS,
        metavar="D",
        help=text,
    )


def _lattice(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument("--lattice", metavar="NAME", help=text)


def _folder(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument(
        "--dir", "--directory", dest="directory", type=parse_path, metavar="DIR", help=text
    )


def _directory(parser: argparse.ArgumentParser) -> None:
    text = "the run directory (default: one under ./runs, named after the parameters)"
    _folder(parser, text)


def _work(parser: argparse.ArgumentParser) -> None:
    for add_arguments in (_place, _turn, _machine, _json):
        add_arguments(parser)


def _turn(parser: argparse.ArgumentParser) -> None:
    text = f"stop with a checkpoint and exit code {EXIT_TIME_LIMIT} after, say, 2h or 1-12:00"
    parser.add_argument("--time-limit", type=parse_duration, metavar="TIME", help=text)
    parser.add_argument("--force", action="store_true", help="start even if the disk looks small")


def _machine(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=parse_positive, metavar="N", help="default: all cores")
    text = "the most memory to use, like 512M or 8G (default: two thirds of what is available)"
    parser.add_argument("--memory", type=parse_size, metavar="SIZE", help=text)


def _json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", type=parse_path, metavar="DIR", help="a run directory")


def _runs(parser: argparse.ArgumentParser) -> None:
    text = "a run directory; or several, or a folder of them, for a line each (default: ./runs)"
    parser.add_argument("directories", type=parse_path, nargs="*", metavar="DIR", help=text)


def _plan(parser: argparse.ArgumentParser) -> None:
    size = parser.add_mutually_exclusive_group(required=True)
    _k(size, required=False)
    _states(size, required=False)
    text = "the cheapest run that would reach this bound on the square lattice, or `record`"
    size.add_argument("--bound", metavar="B", help=text)
    _width(parser, required=False)
    text = "with --bound: consider this command only"
    parser.add_argument("--using", choices=("run", "refine", "strips"), help=text)
    for add_arguments in (_rules, _place, _machine, _json):
        add_arguments(parser)


def _verify(parser: argparse.ArgumentParser) -> None:
    text = "a run directory, a certificate, or the prefix of three exchange files"
    parser.add_argument("path", type=parse_name, metavar="PATH", help=text)
    parser.add_argument("--sha256", metavar="HEX", help="reject any other certificate than this")
    text = "reject a certificate of any other dimension"
    _dimension(parser, text)
    _lattice(parser, "reject a certificate of any other lattice")


def _export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "directory", type=parse_path, metavar="DIR", help="a run or its certificate"
    )
    text = "of .keys, .chosen and .v; or a folder for them, with a final slash"
    parser.add_argument("prefix", type=parse_name, metavar="PREFIX", help=text)
    parser.add_argument("--force", action="store_true", help="replace other files of these names")


def _inspect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", type=parse_path, metavar="DIR", help="a run or a certificate")
    text = "an id, 0x and a hex key, or steps from oldest to newest like RRUUL, +x+y-z, abc, R+3 C0"
    parser.add_argument("state", nargs="*", metavar="STATE", help=text)
    pick = parser.add_mutually_exclusive_group()
    pick.add_argument("--top", type=parse_positive, metavar="N", help="list the N heaviest states")
    pick.add_argument("--tightest", action="store_true", help="the state that sets the ratio")
    text = "walk these steps through the automaton, from STATE or a straight state"
    parser.add_argument("--follow", metavar="STEPS", help=text)
    text = "also draw the state in a file: .svg, .png or .pdf"
    parser.add_argument("--svg", type=parse_path, metavar="FILE", help=text)
    text = "refuse a run of any other dimension"
    _dimension(parser, text)
    _lattice(parser, "refuse a run of any other lattice")


def _table(parser: argparse.ArgumentParser) -> None:
    text = "the last row of the first table (default: %(default)s)"
    parser.add_argument("--max-k", type=int, default=20, metavar="K", help=text)
    parser.add_argument("--ablation", action="store_true", help="the second table: k=18 by switch")
    parser.add_argument("--format", choices=("text", "csv", "latex"), default="text")
    text = "the folder of runs to reuse and add to (default: ./runs)"
    _folder(parser, text)


def _plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "directories", type=parse_path, nargs="*", metavar="DIR", help="run directories"
    )
    text = "the picture: .png, .svg or .pdf"
    parser.add_argument("-o", "--output", type=parse_path, required=True, metavar="FILE", help=text)
    _lattice(parser, "draw only the runs of this lattice")
    text = "plot the power iteration's convergence instead of bound against states"
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--convergence", action="store_true", help=text)
    text = "plot bound against CPU time for the measured and published results; takes no DIR"
    kind.add_argument("--cost", action="store_true", help=text)


def _bench(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-k", "--k", type=int, default=20, help="the run to time (default: %(default)s)"
    )
    text = "the size of the refinement, and three times that of the strips (default: 300k)"
    parser.add_argument("--states", type=parse_count, default=300_000, metavar="N", help=text)
    text = "the strips to time (default: %(default)s)"
    parser.add_argument("--width", type=int, default=12, metavar="L", help=text)
    text = "the number of threads to set against 1 (default: %(default)s)"
    parser.add_argument("--threads", type=parse_positive, default=2, metavar="N", help=text)
    text = "where to put the temporary runs (default: the current directory)"
    _folder(parser, text)


def _shell(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish", "tcsh"), help="the shell")


if __name__ == "__main__":
    sys.exit(main())
