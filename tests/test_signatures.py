import contextlib
import inspect
import re
import typing

import pytest

import grm_adapters
import grm_plugin as grm
import grm_validation
from grm_validation import strategies


def public_callables():
    for module in grm, grm.plot, grm.alphas, grm_adapters, grm_validation, strategies:
        for name, value in vars(module).items():
            is_ours = getattr(value, "__module__", "").startswith("grm_")
            if is_ours and name in getattr(module, "__all__", [name.lstrip("_")]):
                methods = inspect.getmembers(value, inspect.isroutine)
                own = [each for key, each in methods if key[0] != "_" and isinstance(value, type)]
                yield from (value, *own)


def test_help_shows_the_names_of_types_and_no_private_path():
    shown = {}
    for each in public_callables():
        # Constants, and what comes from C, have none.
        with contextlib.suppress(ValueError, TypeError):
            shown[each] = str(inspect.signature(each))
    assert "game: 'GameLike'" in shown[grm.cross_check]
    spelled_out = re.compile(r"grm_\w+\.\w+\.|numpy\.|\._")
    assert [text for text in shown.values() if spelled_out.search(text) or len(text) > 600] == []


@pytest.mark.parametrize("public", [grm.Solution, grm.Report, grm.Run])
def test_tools_can_still_resolve_the_types(public):
    assert not any(isinstance(each, str) for each in typing.get_type_hints(public).values())
