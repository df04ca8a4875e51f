"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import io
import math
import re
import tokenize
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..limits import GameTooLargeError, check_players, get_limits, how_to_raise, readable

_DAMAGE = (
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_arrays(data: bytes, notes: list[str]) -> list[NDArray[Any]]:
    """Return one array per player, or a lone matrix."""
    try:
        if data.startswith(b"PK"):
            arrays = _read_archive(data, notes)
        else:
            arrays = [_read_array(io.BytesIO(data), len(data), 1)]
    except _DAMAGE as error:
        raise ValueError(f"the NumPy file is damaged ({error}); save it again") from None
    return list(arrays[0]) if len(arrays) == 1 and arrays[0].ndim > 2 else arrays


def _read_archive(data: bytes, notes: list[str]) -> list[NDArray[Any]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not members or not all(member.filename.endswith(".npy") for member in members):
            raise ValueError("this archive is not an .npz file; save a spreadsheet as CSV")
        check_players(len(members))
        names = [member.filename.removesuffix(".npy") for member in members]
        # A, B or p1, p2 state an order themselves; other names go by the order of saving.
        if all(len(name) == 1 for name in names) or all(re.search(r"\d$", name) for name in names):
            members.sort(key=lambda member: (len(member.filename), member.filename))
        if len(members) > 1:
            order = ", ".join(member.filename.removesuffix(".npy") for member in members)
            notes.append(f"The players' arrays are, in order: {order}.")
        arrays = []
        for member in members:
            with archive.open(member) as file:
                arrays.append(_read_array(file, member.file_size, len(members)))
        return arrays


def _read_array(file: IO[bytes], size: int, siblings: int) -> NDArray[Any]:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "fiubc":
        raise ValueError(
            f"the array has dtype {dtype}, and objects are never unpickled; save it as floats"
        )
    cells = math.prod(shape)
    if cells * siblings > get_limits().max_cells:
        raise GameTooLargeError(
            f"the game is too large: {readable(cells * siblings)} payoff cells, over the limit of "
            f"{get_limits().max_cells:,}; raise it with {how_to_raise('max_cells')}"
        )
    if cells * dtype.itemsize > size:
        raise EOFError(f"its header promises {cells:,} numbers")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
