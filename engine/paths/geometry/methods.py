"""Which rules a run's settings call for."""

from ...job.settings import SWITCHES, RefineSettings, RunSettings, lattice_in
from ...lattices import Lattice
from ..rules import RefinableRules, Rules
from .jumps import JumpRules
from .square.paper import PaperRules
from .square.ponitz_tittmann import PonitzTittmannRules
from .square.shortcuts import ShortcutRules


def rules_for(settings: RunSettings | RefineSettings) -> Rules:
    lattice = lattice_in(settings)
    if isinstance(settings, RefineSettings):
        return refinable_rules(lattice)
    is_original = settings.method == "ponitz-tittmann"
    if not lattice.is_square:
        return JumpRules(lattice, settings.k, jumps=not is_original)
    if is_original:
        return PonitzTittmannRules(settings.k)
    return PaperRules(settings.k, **{switch: getattr(settings, switch) for switch in SWITCHES})


def refinable_rules(lattice: Lattice) -> RefinableRules:
    return ShortcutRules() if lattice.is_square else JumpRules(lattice)
