"""Python source that defines a caller's function anew, with everything that it uses."""

import ast
import linecache
import math
import symtable
import sys
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .functions import import_path, is_library, underlying

# Longer data or code is no use in a bug report. It is imported instead, where it can be.
_LONGEST_VALUE, _MOST_LINES = 2000, 300
_NO_COLUMNS = ((0, 0), (None, None))


class Unwritable(Exception):
    """There is no source for something, and it cannot be imported either."""


class Source:
    """Imports and definitions. `str` gives them in an order that runs."""

    def __init__(self) -> None:
        self._imports: set[str] = set()
        self._blocks: list[str] = []
        self._names: dict[str, Any] = {}

    def __str__(self) -> str:
        imports = sorted(self._imports, key=lambda line: (line.startswith("from"), line))
        return "\n\n\n".join(["\n".join(imports), *self._blocks])

    def add(self, block: str) -> None:
        self._blocks.append(block)

    def define(self, name: str, value: Any, copied_module: str | None = None) -> None:
        """Bind `name`. The functions of one module are copied, and those of others imported.

        That module is by default the value's own, unless it is a library or part of a package.
        After `Unwritable`, the source is as it was.
        """
        if copied_module is None:
            home = getattr(underlying(value), "__module__", None)
            copied_module = home if home and _stands_alone(home) else ""
        before = set(self._imports), list(self._blocks), dict(self._names)
        try:
            self._bind(name, value, copied_module)
            if str(self).count("\n") > _MOST_LINES and import_path(value):
                raise Unwritable
        except Unwritable:
            self._imports, self._blocks, self._names = before
            if not copied_module:
                raise
            self.define(name, value, copied_module="")

    def _bind(self, name: str, value: Any, copied: str) -> None:
        if name in self._names:
            if self._names[name] is not value:
                raise Unwritable
            return
        self._names[name], path = value, import_path(value)
        if isinstance(value, FunctionType) and (not path or path[0] == copied):
            self.add(self._function(name, value, copied))
        elif path and "." not in path[1]:
            module, inside = path
            line = f"from {module} import {inside}" if inside else f"import {module}"
            self._imports.add(line if name == (inside or module) else f"{line} as {name}")
        else:
            self.add(f"{name} = {self._expression(value, copied)}")

    def _expression(self, value: Any, copied: str) -> str:
        spell = partial(self._expression, copied=copied)
        if (path := import_path(value)) and path[0] != copied:
            self._imports.add(f"import {path[0]}")
            return ".".join(filter(None, path))
        if isinstance(value, FunctionType):
            name = value.__name__ if value.__name__.isidentifier() else f"f{len(self._names)}"
            self._bind(name, value, copied)
            return name
        if isinstance(value, partial):
            named = [f"{key}={spell(each)}" for key, each in value.keywords.items()]
            return (
                f"{spell(partial)}({', '.join([*map(spell, (value.func, *value.args)), *named])})"
            )
        if isinstance(value, np.ndarray | np.generic):
            array = f"{spell(np.array)}({spell(value.tolist())}, {str(value.dtype)!r})"
            return array if value.ndim else f"{array}[()]"
        if isinstance(value, Fraction | Decimal):
            return f"{spell(type(value))}('{value}')"
        if type(value) is float and not math.isfinite(value):
            return f"float('{value}')"
        with suppress(Exception):
            if len(text := repr(value)) <= _LONGEST_VALUE and ast.literal_eval(text) == value:
                return text
        raise Unwritable

    def _function(self, name: str, function: FunctionType, copied: str) -> str:
        node = _node_of(function)
        # Defaults were worked out where the function was made, and decorators are applied already.
        node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
        if isinstance(node, ast.FunctionDef):
            node.name, node.decorator_list = name, []
            _drop_annotations(node)
        attributes = {each.attr for each in ast.walk(node) if isinstance(each, ast.Attribute)}
        for used, value in _captured(function, ast.unparse(node)).items():
            self._bind(used, value, copied)
            if isinstance(value, ModuleType) and used == value.__name__:
                inner = {f"{used}.{each}" for each in attributes}
                self._imports |= {f"import {each}" for each in inner & sys.modules.keys()}

        def parsed(value: Any) -> ast.expr:
            return ast.parse(self._expression(value, copied), mode="eval").body

        named = function.__kwdefaults__ or {}
        node.args.defaults = list(map(parsed, function.__defaults__ or ()))
        node.args.kw_defaults = [
            parsed(named[each.arg]) if each.arg in named else None for each in node.args.kwonlyargs
        ]
        text = ast.unparse(node)
        return f"{name} = {text}" if isinstance(node, ast.Lambda) else text


def _captured(function: FunctionType, source: str) -> dict[str, Any]:
    """Return the values that a function takes from its module and from enclosing functions."""
    try:
        scope = symtable.symtable(source, "", "exec").get_children()[-1]
    except SyntaxError:
        # It assigns to a variable of an enclosing function.
        raise Unwritable from None
    values = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        # A variable may not have been assigned yet.
        with suppress(ValueError):
            values[name] = cell.cell_contents
    return {name: values[name] for name in _outside_names(scope) if name in values}


def _outside_names(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from (each.get_name() for each in scope.get_symbols() if each.is_global())
    for inner in scope.get_children():
        yield from _outside_names(inner)


def _stands_alone(module: str) -> bool:
    return not is_library(module) and not getattr(sys.modules.get(module), "__package__", "")


def _drop_annotations(function: ast.FunctionDef) -> None:
    for node in ast.walk(function):
        if isinstance(node, ast.FunctionDef):
            node.returns = None
        elif isinstance(node, ast.arg):
            node.annotation = None


def _node_of(function: FunctionType) -> ast.FunctionDef | ast.Lambda:
    """Find a function in its file or notebook cell, where several lambdas may share a line."""
    code = function.__code__
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))
    except (SyntaxError, ValueError):
        raise Unwritable from None
    # The walk goes inward, so the last is the innermost.
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.Lambda) and _is_source_of(node, code)
    ]
    if not found:
        raise Unwritable
    return found[-1]


def _is_source_of(node: ast.FunctionDef | ast.Lambda, code: CodeType) -> bool:
    if isinstance(node, ast.FunctionDef):
        first_line = node.decorator_list[0].lineno if node.decorator_list else node.lineno
        return (node.name, first_line) == (code.co_name, code.co_firstlineno)
    if (code.co_name, code.co_firstlineno) != ("<lambda>", node.lineno):
        return False
    body = node.body
    start, end = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    # Instructions that no source stands behind have no width.
    spans: list[Any] = [each for each in code.co_positions() if each[2:] not in _NO_COLUMNS]
    return all(
        start <= (top, left) and (bottom, right) <= end for top, bottom, left, right in spans
    )
