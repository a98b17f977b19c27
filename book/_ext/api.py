"""Document a method of the package as the function that it is to its callers."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.ext.autodoc import FunctionDocumenter

from optlib.methods import Method


class MethodAsFunction(FunctionDocumenter):
    """autodoc would take a `Method` for data, and show neither its signature nor its docstring."""

    objtype = "optlib-method"
    directivetype = "function"
    priority = 20

    @classmethod
    def can_document_member(cls, member: Any, membername: str, isattr: bool, parent: Any) -> bool:
        return isinstance(member, Method)


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.add_autodocumenter(MethodAsFunction)
    return {"parallel_read_safe": True}
