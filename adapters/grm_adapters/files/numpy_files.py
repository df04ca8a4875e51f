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

from grm_adapters.support.limits import check_cells, check_players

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
    """Return the arrays in the order of the players."""
    try:
        if data.startswith(b"PK"):
            return _read_archive(data, notes)
        return [_read_array(io.BytesIO(data), len(data), 1)]
    except _DAMAGE as error:
        raise ValueError(f"the NumPy file is damaged ({error}); save it again") from None


def _read_archive(data: bytes, notes: list[str]) -> list[NDArray[Any]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not members or not all(member.filename.endswith(".npy") for member in members):
            raise ValueError("this archive is neither an .npz file nor a workbook; unpack it")
        check_players(len(members))
        names = [member.filename.removesuffix(".npy") for member in members]
        if (numbers := _player_numbers(names)) is not None:
            members = [members[index] for index in np.argsort(numbers)]
        if len(members) > 1:
            order = ", ".join(member.filename.removesuffix(".npy") for member in members)
            notes.append(f"The players' arrays are, in order: {order}.")
        arrays = []
        for member in members:
            with archive.open(member) as file:
                arrays.append(_read_array(file, member.file_size, len(members)))
        return arrays


def _player_numbers(names: list[str]) -> list[int] | None:
    """Return the order that names such as A, B or p1, p2 state themselves, if they do."""
    parts = [re.fullmatch(r"(\D*)([0-9]{1,3})(\D*)", name) for name in names]
    if len({part and (part[1], part[3]) for part in parts}) == 1 and parts[0]:
        return [int(part[2]) for part in parts if part]
    letters = [ord(name.lower()[0]) - ord("a") if len(name) == 1 else -1 for name in names]
    return letters if sorted(letters) == list(range(len(names))) else None


def _read_array(file: IO[bytes], size: int, siblings: int) -> NDArray[Any]:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "fiubc":
        raise ValueError(
            f"the array has dtype {dtype}, and objects are never unpickled; save it as floats"
        )
    cells = math.prod(shape)
    check_cells(cells * siblings)
    if cells * dtype.itemsize > size:
        raise EOFError(f"its header promises {cells:,} numbers")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
