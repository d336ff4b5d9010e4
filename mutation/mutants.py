"""Listing cosmic-ray's mutants of the kernel and the rule plugins."""

import ast
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.plugins import get_operator, operator_names

import venuekit.kernel
from venuekit.assembly import installed

# To swap `is` and `==` changes nothing for the enums, keywords and orders that are compared here.
_SAME = ("_Is_Eq", "_Eq_Is", "_IsNot_NotEq", "_NotEq_IsNot")
_NO_SCRIPT_CALLS = ("__repr__", "save_state", "restore_state", "adopt", "recall")
OPERATORS = [
    (name, get_operator(name)())
    for name in operator_names()
    if not get_operator(name).arguments() and not name.endswith(_SAME)
]


@dataclass
class Mutant:
    owner: str
    path: Path
    operator: Any
    node: Any
    index: int
    line: int
    name: str  # stays the same while its line does
    statement: range | None  # its lines, if it is in a function's body

    def source(self) -> str:
        """The module with this mutation. It changes the tree, so call it only in a child."""
        root, parent = self.node.get_root_node(), self.node.parent
        position = next(i for i, child in enumerate(parent.children) if child is self.node)
        mutated = self.operator.mutate(self.node, self.index)
        parent.children[position : position + 1] = [] if mutated is None else [mutated]
        code: str = root.get_code()
        return code


def sources() -> Iterator[tuple[str, Path]]:
    yield from (("kernel", p) for p in sorted(Path(venuekit.kernel.__file__).parent.glob("*.py")))
    for plugin in installed.working_plugins():
        path = Path(inspect.getfile(plugin))
        packaged = path.parent.name == plugin.name.replace("-", "_")
        if plugin.__module__.startswith("venuekit_plugins."):
            yield from (
                (plugin.name, p) for p in (sorted(path.parent.glob("*.py")) if packaged else [path])
            )


def _no_behaviour(tree: ast.AST) -> Iterator[Any]:
    """What no script runs, or can see: types, self-checks, restarts and random values."""
    for node in ast.walk(tree):
        yield from filter(None, (getattr(node, field, None) for field in ("annotation", "returns")))
        if isinstance(node, ast.ClassDef):
            bases = " ".join(map(ast.unparse, node.bases))
            unseen = "Invariant" in bases or "Protocol" in bases
        elif isinstance(node, ast.FunctionDef | ast.Lambda):
            drawing = any(argument.arg == "dice" for argument in node.args.args)
            unseen = drawing or getattr(node, "name", "") in _NO_SCRIPT_CALLS
        elif isinstance(node, ast.If):
            unseen = ast.unparse(node.test) == "TYPE_CHECKING"
        elif isinstance(node, ast.keyword):
            unseen = node.arg in ("weight", "weakref_slot", "repr")
        else:
            unseen = isinstance(node, ast.Assert)
        if unseen:
            yield node


def _holds(node: Any, position: tuple[int, int]) -> bool:
    start = (node.lineno, node.col_offset)
    if decorators := getattr(node, "decorator_list", None):
        start = (decorators[0].lineno, 0)
    return bool(start <= position < (node.end_lineno, node.end_col_offset))


def _statement(statements: list[ast.stmt], position: tuple[int, int]) -> range | None:
    holding = [node for node in statements if _holds(node, position)]
    if not holding:
        return None
    innermost = max(holding, key=lambda node: (node.lineno, node.col_offset))
    return range(innermost.lineno, (innermost.end_lineno or 0) + 1)


def mutants(owner: str, path: Path) -> Iterator[Mutant]:
    text = path.read_text("utf-8")
    tree, lines, seen = ast.parse(text), text.split("\n"), dict[str, int]()
    left_out = list(_no_behaviour(tree))
    bodies = (part for f in ast.walk(tree) if isinstance(f, ast.FunctionDef) for part in f.body)
    statements = [node for part in bodies for node in ast.walk(part) if isinstance(node, ast.stmt)]
    for node in ast_nodes(get_ast(text)):
        for label, operator in OPERATORS:
            for index, (start, _) in enumerate(operator.mutation_positions(node)):
                if any(_holds(part, start) for part in left_out):
                    continue
                name = f"{path.name}: {lines[start[0] - 1].strip()} @{start[1]} {label[5:]}#{index}"
                seen[name] = seen.get(name, 0) + 1
                where = start[0], f"{owner}/{name}.{seen[name]}", _statement(statements, start)
                yield Mutant(owner, path, operator, node, index, *where)
