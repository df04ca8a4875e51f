"""Arrays as NumPy prints them, with or without ``array(...)`` around them."""

import re
from typing import Any

from .text import NUMBER, plain_minus

_OPENING = re.compile(r"\s*+(?:\w++\s*+=\s*+)?(?:(?:np\.|numpy\.)?(?:array|matrix)\(\s*+)?\[\s*+\[")
_WRAPPING = re.compile(
    r"\b(?:dtype|shape)=(?:\([0-9, ]*+\)|[\w.']++)|\b\w++\s*+="
    r"|\b(?:np\.|numpy\.)?(?:array|matrix)\("
)
_TOKEN = re.compile(r"[\[\]]|[^\[\]\s,)]++")
_NUMBER = re.compile(NUMBER)
_DEEPEST = 64


def is_printed_array(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_printed_arrays(text: str) -> list[Any]:
    """Return each of the arrays in the text as nested lists."""
    stack: list[list[Any]] = [[]]
    for number, line in enumerate(plain_minus(text).split("\n"), 1):
        for token in _TOKEN.findall(_WRAPPING.sub(" ", line)):
            if token == "[" and len(stack) <= _DEEPEST:
                stack.append([])
                stack[-2].append(stack[-1])
            elif token == "]" and len(stack) > 1:
                stack.pop()
            elif _NUMBER.fullmatch(token) and len(stack) > 1:
                stack[-1].append(token)
            elif token == "...":
                raise ValueError(
                    f"line {number}: NumPy left cells out here; save the array with numpy.save, or "
                    f"print it after numpy.set_printoptions(threshold=sys.maxsize)"
                )
            else:
                raise ValueError(
                    f"line {number}: expected a number or a bracket, found {token!r:.30}"
                )
    if len(stack) > 1 or not stack[0]:
        raise ValueError(f"line {text.count(chr(10)) + 1}: expected ']', found the end of the file")
    return stack[0]
