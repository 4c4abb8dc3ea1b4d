"""What a program can see of the package: names, arguments, members, commands and flags."""

import dataclasses
import inspect

import typer

import neurosculpt as ns
from tests.support import command


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    return [
        [
            each.name,
            each.kind.name,
            "required" if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(function).parameters.values()
        if each.kind is not each.VAR_KEYWORD
    ]


def members(kind):
    """A class's public members: the parameters of each method, and None for any other."""
    names = {name for name in dir(kind) if not hasattr(Exception, name)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    found = {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}
    return {
        name: parameters(value) if inspect.isfunction(value) else None
        for name, value in found.items()
    }


def python_surface():
    public = {name: getattr(ns, name) for name in ns.__all__}
    public |= {f"clustering.{name}": getattr(ns.clustering, name) for name in ns.clustering.__all__}
    arbor = ns.example().arbor
    public |= {"Arbor.edges": type(arbor.edges), "Arbor.branches": type(arbor.branches)}
    return {
        "functions": {n: parameters(v) for n, v in public.items() if inspect.isfunction(v)},
        "classes": {n: members(v) for n, v in public.items() if inspect.isclass(v)},
    }


def command_surface():
    """Each command's arguments in order, and its flags with their defaults."""
    from neurosculpt.cli._app import app

    command("--help")
    found, pending = {}, [("", typer.main.get_command(app))]
    for name, each in pending:
        pending += [(f"{name} {n}".strip(), c) for n, c in getattr(each, "commands", {}).items()]
        options = [p for p in each.params if p.param_type_name == "option"]
        found[name] = {
            "arguments": [p.nargs for p in each.params if p not in options],
            "flags": {
                flag: "required" if p.required else str(p.default)
                for p in options
                for flag in (*p.opts, *p.secondary_opts)
            },
        }
    return found
