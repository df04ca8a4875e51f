"""Games with too many players for a table: networks, and symmetric games."""

from . import solve as solve
