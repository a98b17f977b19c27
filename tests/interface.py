"""List the interface of an optlib: its modules, names, arguments and attributes, one to a line.

`released.txt` holds these lines for every release. With --record they are added to it, and no line
is taken out. To list another checkout, put it on PYTHONPATH.
"""

import argparse
import ast
import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

RECORD = Path(__file__).with_name("released.txt")


def arguments(function):
    """The signature, without annotations."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature(bare))


def assigned(owner):
    """The attributes that the methods of a class set on `self`."""
    nodes = ast.walk(ast.parse(inspect.getsource(owner)))
    stores = (n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store))
    return {n.attr for n in stores if getattr(n.value, "id", None) == "self"}


def attributes(cls):
    """What an instance offers, apart from what it inherits from outside optlib."""
    owners = [owner for owner in cls.__mro__ if owner.__module__.startswith("optlib")]
    names = {name for owner in owners for name in (*vars(owner), *assigned(owner))}
    names |= set(getattr(cls, "__dataclass_fields__", ()))
    return sorted(name for name in names if not name.startswith("_"))


def offered(module):
    """The public names that a module defines or lists in `__all__`."""
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            parts = (n for n in ast.walk(node) if isinstance(n, ast.Name))
            names |= {n.id for n in parts if isinstance(n.ctx, ast.Store)} & set(vars(module))
    return sorted(name for name in names if not name.startswith("_"))


def public_modules(path):
    """The module `path` and all below it that have no leading underscore in their way."""
    yield path
    for found in pkgutil.iter_modules(getattr(import_module(path), "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(f"{path}.{found.name}")


def lines():
    for path in public_modules("optlib"):
        module = import_module(path)
        for name in offered(module):
            thing = getattr(module, name)
            ours = getattr(thing, "__module__", "").startswith("optlib")
            is_class = ours and inspect.isclass(thing)
            signed = inspect.isfunction(thing) or is_class and inspect.isfunction(thing.__init__)
            yield f"{path} {name} {arguments(thing) if signed else ''}".strip()
            for attribute in attributes(thing) if is_class else ():
                member = getattr(thing, attribute, None)
                signature = arguments(member) if inspect.isfunction(member) else ""
                yield f"{path} {name}.{attribute} {signature}".strip()


def record(file):
    """Add the lines to `file`. A name whose signature has grown then has a line for each."""
    merged = {*file.read_text("utf-8").splitlines(), *lines()}
    file.write_text("".join(f"{line}\n" for line in sorted(merged)), "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true", help="add the lines to released.txt")
    if parser.parse_args().record:
        record(RECORD)
    else:
        print(*lines(), sep="\n")
