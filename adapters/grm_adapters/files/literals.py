"""Arrays as Python, NumPy, MATLAB or Mathematica spell them. They are parsed, never evaluated."""

import re
from typing import Any

from .text import NUMBER, plain_minus

# Comments, imports, Markdown's fences, and the line that hands the arrays to a library.
_IGNORED = re.compile(
    r"(?m)(?:#|(?<!\S)%).*+|^(?:(?:import|from) [\w.]++(?: .*+)?|```\w*+|[\w =.]*Game\(A(, ?B)?\))$"
)
_CALL = r"(?:(?:np|numpy|nash|nashpy|grm|sympy|torch)\.)?(?:array|[mM]atrix|tensor|Game)\("
_FRACTION = re.compile(
    r"\b(?:fractions\.)?(?:Fraction|Rational|F)\("
    r""" *+["']?([-+.\d]++)(?: *+[,/] *+(\d++))?["']?\)"""
)
_OPENINGS = (
    rf"\w++\s*+=\s*+(?:{_CALL}\s*+)?[\[({{][\s\[({{]*+(?:[-+.\d'\"]|F\(|Fraction|{_CALL})",
    rf"{_CALL}|[\[({{]\s*+(?:[\[({{]|{_CALL})",
    # MATLAB's rows end in a semicolon, or with the line.
    r"\[(?:(?=[^\]\n;]*?\d[ ,]++[-+.\d])[^\]\n;]*+[;\n]| *+\n)",
    # A loop prints one row a line.
    r"(?:\[[^\[\]\n;]++\],?[ \t]*+(?:\n\s*+|$)){2,}+$",
)
_OPENING = re.compile(rf"\s*+(?:{'|'.join(_OPENINGS)})")
_TOKEN = re.compile(
    r"(?P<skipped>[ \t,]++|(?:dtype|shape)=(?:\([\d, ]*+\)|[\w.'\"]++))|(?P<name>\w++)[ \t]*+="
    rf"|(?P<call>{_CALL})|(?P<number>['\"]?{NUMBER}['\"]?)(?![^\s,;\])}}])"
    r"|[\[\](){};\n]|[^\s,\[\](){};]++|."
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_DEEPEST = 64


def is_literal(text: str) -> bool:
    return _OPENING.match(_IGNORED.sub("", plain_minus(text[:100_000]))) is not None


def read_literals(text: str) -> tuple[list[Any], list[str]]:
    """Return each array as nested lists and tuples, and the names that they are assigned to."""
    text = _FRACTION.sub(
        lambda m: m[1] + (f"/{m[2]}" if m[2] else ""), _IGNORED.sub("", plain_minus(text))
    )
    text = re.sub(r"(?<=\d) ?//? ?(?=\d)", "/", text)
    # For each open bracket, how it began and its rows so far.
    stack: list[tuple[str, list[list[Any]]]] = [("", [[]])]
    names = []
    for token in _TOKEN.finditer(text):
        word, (opening, rows) = token[0], stack[-1]
        if token["number"] and opening:
            rows[-1].append(word.strip("'\""))
        elif token["name"] and not opening:
            names.append(token["name"])
        elif (token["call"] or word in _CLOSING) and len(stack) <= _DEEPEST:
            stack.append((word, [[]]))
        elif opening and word == _CLOSING[opening[-1]]:
            stack.pop()
            stack[-1][1][-1] += _closed(opening, [row for row in rows if row])
        elif word in (";", "\n"):
            rows += [[]] if opening else []
        elif not token["skipped"]:
            line = text.count("\n", 0, token.start()) + 1
            if word == "...":
                raise ValueError(
                    f"line {line}: NumPy left cells out here; save the array with numpy.save, or "
                    f"print it after numpy.set_printoptions(threshold=sys.maxsize)"
                )
            raise ValueError(
                f"line {line}: expected a number or a bracket, found {word!r:.30}; nothing is "
                f"evaluated, so write each payoff out"
            )
    arrays = stack[0][1][0]
    if len(stack) > 1 or not arrays:
        raise ValueError(f"line {text.count(chr(10)) + 1}: expected ']', found the end of the file")
    # Bare rows, as a loop prints them, are one matrix.
    if not names and all(own and isinstance(own[0], str) for own in arrays) and len(arrays) > 1:
        return [arrays], []
    return arrays, names


def _closed(opening: str, rows: list[list[Any]]) -> list[Any]:
    """Return what a bracket adds to the one around it. A call only wraps its arguments."""
    items = [item for row in rows for item in row]
    if len(opening) > 1:
        return items
    if len(rows) > 1 and all(isinstance(item, str) for item in items):
        return [rows]
    return [tuple(items) if opening == "(" else items]
