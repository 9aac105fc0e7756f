"""A firmware module without what only its readers need, since a board keeps all that it loads in its heap.

Types go, with the imports that serve only them, and constants take the place of their names.
A board keeps each distinct name for good, so every module takes its other private names from one short list.
The log of a failure may therefore name a function as `_7`, which tools/show_stripped.py finds.
"""

import ast
import importlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from string import ascii_lowercase

_FOR_CPYTHON = ("TYPE_CHECKING", "const")  # assigned in the source only so that it runs there too
_LITERAL = (ast.Constant, ast.Tuple, ast.Load)


def stripped(source: str) -> str:
    """Source that does the same, unless it reaches a private name through a string or from another module."""
    module = _WithoutTypes().visit(ast.parse(source))
    module = _Inlined(_private_literals(module) | _imported_numbers(module)).visit(module)
    _drop_unused_imports(module)
    _shorten_private_names(module)
    _shorten_private_parameters(module)
    return ast.unparse(ast.fix_missing_locations(module))


class _WithoutTypes(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST:
        return ast.Pass() if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        return ast.Pass() if ast.unparse(node.targets[0]) in _FOR_CPYTHON else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        return ast.Assign([node.target], node.value) if node.value else ast.Pass()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)


def _drop_unused_imports(module: ast.Module) -> None:
    """`import X as X` passes a name on, so it stays."""
    used = {node.id for node in ast.walk(module) if isinstance(node, ast.Name)}
    for statement in module.body[:]:
        if isinstance(statement, ast.ImportFrom):
            statement.names = [alias for alias in statement.names if alias.asname or alias.name in used]
            if not statement.names:
                module.body.remove(statement)


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("_")


def _private_literals(module: ast.Module) -> dict[str, ast.expr]:
    """The private names that are given one value that cannot change. const() does this for whole numbers alone."""
    names = [node for node in ast.walk(module) if isinstance(node, ast.Name)]
    stores = Counter(name.id for name in names if not isinstance(name.ctx, ast.Load))
    found = {}
    for statement in module.body:
        if isinstance(statement, ast.Assign) and isinstance(target := statement.targets[0], ast.Name):
            fixed = all(isinstance(node, _LITERAL) for node in ast.walk(statement.value))
            if fixed and _is_private(target.id) and stores[target.id] == len(statement.targets) == 1:
                found[target.id] = statement.value
    return found


def _imported_numbers(module: ast.Module) -> dict[str, ast.expr]:
    """The firmware's named whole numbers that a module imports. const() reaches no further than its own module."""
    found: dict[str, ast.expr] = {}
    for statement in module.body:
        if isinstance(statement, ast.ImportFrom) and (statement.module or "").startswith("eewbox."):
            with suppress(ImportError):  # what needs a board cannot be asked
                values = vars(importlib.import_module(statement.module or ""))
                for name in [
                    alias.name for alias in statement.names if alias.name.isupper() and not alias.asname
                ]:
                    if type(values[name]) is int:
                        found[name] = ast.parse(repr(values[name]), mode="eval").body
    return found


class _Inlined(ast.NodeTransformer):
    def __init__(self, literals: dict[str, ast.expr]) -> None:
        self._literals = literals

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        return ast.Pass() if ast.unparse(node.targets[0]) in self._literals else self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return self._literals.get(node.id, node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """A tag's length is written len(b"EBI"), for the reader's sake."""
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name("len"), [ast.Constant(bytes(tag))]):
                return ast.Constant(len(tag))
        return node


def _short_names() -> Iterator[str]:
    return (f"_{number}" for number in count())


def _shorten_private_names(module: ast.Module) -> None:
    nodes = list(ast.walk(module))
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    kept = {node.name for node in classes} | {node.arg for node in nodes if isinstance(node, ast.arg)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    if any(_extends_another_module(node, module) for node in classes):
        kept |= {node.attr for node in attributes}  # their short names could be those of the base's own
    short: dict[str, str] = {}
    spare = _short_names()

    def shorten(name: str) -> str:
        if _is_private(name) and name not in kept and name not in short:
            short[name] = next(spare)
        return short.get(name, name)

    for node in attributes:
        node.attr = shorten(node.attr)
    for function in functions:
        function.name = shorten(function.name)
    kept |= _compiled_away(module)
    for variable in nodes:
        if isinstance(variable, ast.Name):
            variable.id = shorten(variable.id)
        elif isinstance(variable, ast.Global | ast.Nonlocal):
            variable.names = [shorten(name) for name in variable.names]


def _extends_another_module(definition: ast.ClassDef, module: ast.Module) -> bool:
    ours = {node.name for node in module.body if isinstance(node, ast.ClassDef)} | {"Exception"}
    return any(ast.unparse(base) not in ours for base in definition.bases)


def _compiled_away(module: ast.Module) -> set[str]:
    """The names of `_NAME = const(8)`, which never reach a board, and so need not use up a short name."""
    assignments = [node for node in module.body if isinstance(node, ast.Assign)]
    return {
        ast.unparse(node.targets[0]) for node in assignments if ast.unparse(node.value).startswith("const(")
    }


def _shorten_private_parameters(module: ast.Module) -> None:
    """A board keeps their names for calls by keyword, which only this module can make to a private function."""
    by_keyword = {node.arg for node in ast.walk(module) if isinstance(node, ast.keyword)}
    for function in ast.walk(module):
        if not (isinstance(function, ast.FunctionDef) and _is_private(function.name)):
            continue
        inside = [node for statement in function.body for node in ast.walk(statement)]
        if any(isinstance(node, ast.FunctionDef | ast.Lambda | ast.ClassDef) for node in inside):
            continue  # an inner scope may have a parameter of the same name
        parameters = [each for each in function.args.args if each.arg not in by_keyword | {"self"}]
        short = {each.arg: "_" + letter for each, letter in zip(parameters, ascii_lowercase, strict=False)}
        for parameter in parameters:
            parameter.arg = short[parameter.arg]
        for node in inside:
            if isinstance(node, ast.Name):
                node.id = short.get(node.id, node.id)
