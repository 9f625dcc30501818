"""Users' formulas. They are parsed into a tree of allowed operations, and never run as code."""

import ast
import itertools
import math
import warnings

MOST_CHARACTERS = 500
MOST_DEPTH = 50
FUNCTIONS = {"sqrt": 1, "exp": 1, "log": 1, "abs": 1, "min": 2, "max": 2}

_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
}

Tree = float | str | tuple["Tree", ...]
"""A number, a name, or an operation's name followed by its arguments."""


class Expression:
    def __init__(self, text: str, tree: Tree) -> None:
        self.text, self.tree = text, tree

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.tree == other.tree

    def __hash__(self) -> int:
        return hash(self.tree)

    def __repr__(self) -> str:
        return repr(self.text)

    @property
    def names(self) -> set[str]:
        def within(tree: Tree) -> set[str]:
            if isinstance(tree, tuple):
                return set().union(*map(within, tree[1:]))
            return {tree} if isinstance(tree, str) else set()

        return within(self.tree)

    def replacing(self, name: str, by: Tree) -> "Expression":
        """It keeps its text, which is what the user knows it by."""

        def replaced(tree: Tree) -> Tree:
            if isinstance(tree, tuple):
                return tree[0], *map(replaced, tree[1:])
            return by if tree == name else tree

        return Expression(self.text, replaced(self.tree))


def parse(text: str) -> Expression:
    """A ValueError has the rest of a sentence that starts with the text.

    >>> parse("-a * sqrt(r)^2").tree
    ('multiply', ('subtract', 0.0, 'a'), ('power', ('sqrt', 'r'), 2.0))
    """
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"is longer than {MOST_CHARACTERS} characters")
    if max(itertools.accumulate((c == "(") - (c == ")") for c in text), default=0) > MOST_DEPTH:
        raise ValueError(f"is nested more than {MOST_DEPTH} deep")
    if "#" in text:
        raise ValueError("has a #, which is not allowed")
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(" ".join(text.split()).replace("^", "**"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError("is not a formula") from None
    return Expression(text, _tree(body, 0))


def _tree(node: ast.expr, depth: int) -> Tree:
    if depth > MOST_DEPTH:
        raise ValueError(f"is nested more than {MOST_DEPTH} deep")
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            if abs(number) > 1e300 or not math.isfinite(number):
                raise ValueError("has a number that is too large")
            return float(number)
        case ast.Name(id=name):
            return name
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _tree(operand, depth + 1)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return "subtract", 0.0, _tree(operand, depth + 1)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)], _tree(left, depth + 1), _tree(right, depth + 1)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if (
            name.lower() in FUNCTIONS
        ):
            if len(arguments) != FUNCTIONS[name.lower()]:
                raise ValueError(
                    f"gives {name} {len(arguments)} arguments, not {FUNCTIONS[name.lower()]}"
                )
            return name.lower(), *(_tree(argument, depth + 1) for argument in arguments)
    raise ValueError("has something that is not allowed")
