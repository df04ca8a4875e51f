"""What the caller asks of a search, whatever the form of the game."""

from typing import NamedTuple

from grm_adapters import Floats
from grm_plugin.runtime.clock import Clock


class Options(NamedTuple):
    clock: Clock
    seed: int = 0
    # The profile that the first attempt sets out from, with the players end to end.
    start: Floats | None = None
    # GRM's steps before each finish. By default they suit the game.
    lead: int | None = None
