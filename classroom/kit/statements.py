"""Run a cell statement by statement, so that one that fails costs no other.

What worked for the student may fail here: ``from google.colab import files`` does.
"""

from __future__ import annotations

import ast
import builtins
import contextlib
from collections.abc import Iterator
from typing import Any

from names import Names

_STATEMENT = "for _attempt_ in _statements_.attempts({importing}):\n with _attempt_: ..."
_INNER_IMPORT = "with _statements_.optional(): ..."


def _singly(node: ast.stmt) -> list[ast.stmt]:
    """``import a, b`` as two statements; any other statement as it is."""
    if isinstance(node, ast.Import):
        return [ast.copy_location(ast.Import([name]), node) for name in node.names]
    if isinstance(node, ast.ImportFrom):
        parts = (ast.ImportFrom(node.module, [name], node.level) for name in node.names)
        return [ast.copy_location(part, node) for part in parts]
    return [node]


def _wrapped(node: ast.stmt, template: str) -> ast.stmt:
    """The template's statement, with `node` in place of its ``...``."""
    (wrapper,) = ast.parse(template).body
    parts = [ast.copy_location(part, node) for part in ast.walk(wrapper)]
    next(part for part in parts if isinstance(part, ast.With)).body = [node]
    return wrapper


class _OptionalImports(ast.NodeTransformer):
    """Inside a function, too, an import that fails costs only the lines that use it."""

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Import | ast.ImportFrom):
            return [_wrapped(part, _INNER_IMPORT) for part in _singly(node)]
        # An import within `try` may have a fallback of the student's own.
        return node if isinstance(node, ast.Try | ast.With) else self.generic_visit(node)


class _Attempt:
    """A context that keeps the error of its block in place of raising it."""

    error: Exception | None = None

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        self.error = error if isinstance(error, Exception) else None
        return self.error is not None


class Statements:
    """One of IPython's AST transformers, and the helpers that the rewritten code calls.

    Attributes:
        errors: What failed in the present cell.
        lacking: The names of the modules that could not be imported.
    """

    def __init__(self, names: Names) -> None:
        self.errors: list[BaseException] = []
        self.lacking: set[str] = set()
        self._names = names
        self._cell_is_next = False
        vars(builtins)["_statements_"] = self

    def start_cell(self) -> None:
        self.errors = []
        self._cell_is_next = True

    def visit(self, cell: ast.Module) -> ast.Module:
        """Rewrite a cell, but not the code that a magic such as %timeit hands in later."""
        if self._cell_is_next:
            self._cell_is_next = False
            cell.body = [self._rewritten(part) for node in cell.body for part in _singly(node)]
        return cell

    def _rewritten(self, node: ast.stmt) -> ast.stmt:
        if isinstance(node, ast.ImportFrom) and node.module == "__future__":
            return node
        if isinstance(node, ast.Import | ast.ImportFrom):
            return _wrapped(node, _STATEMENT.format(importing=True))
        return _wrapped(_OptionalImports().visit(node), _STATEMENT.format(importing=False))

    def attempts(self, importing: bool) -> Iterator[_Attempt]:
        """A try as written and, if that fails, one with the student's hidden work put back."""
        yield (attempt := _Attempt())
        error = attempt.error
        if error and (hidden := self._names.hidden()):
            with self._names.standing_in(hidden):
                yield attempt
        if error and attempt.error:
            self.errors.append(error)
            self._note_import(error)
        self._names.observe(importing=importing)

    @contextlib.contextmanager
    def optional(self) -> Iterator[None]:
        try:
            yield
        except ImportError as error:
            self._note_import(error)

    def _note_import(self, error: Exception) -> None:
        if isinstance(error, ModuleNotFoundError) and error.name:
            self.lacking.add(error.name)
