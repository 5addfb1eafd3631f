"""Record a release's interface, numbers and stored objects.

Make a folder here named for the version, with a `program.py` that uses what is new in it. Then,
with that release installed, run `python tests/released/pin.py VERSION`. Never rerun it for an
old folder with a newer library.
"""

import argparse
import gzip
import inspect
import json
import pickle
import runpy
import sys
import tempfile
import warnings
from pathlib import Path

import r_compare
import shapebridge as sb
from shapebridge import cli

HERE = Path(__file__).parent


def _arguments(function):
    return [
        [
            name,
            parameter.kind.name,
            None if parameter.default is parameter.empty else repr(parameter.default),
        ]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def _is_ours(member):
    module = getattr(member, "__module__", None) or ""
    return inspect.isroutine(member) and module.startswith(("shapebridge", "r_compare"))


def python_interface():
    """Each public name, with its arguments if it is one of our functions, classes or methods."""
    loaders = [name for name in dir(sb.datasets) if name.startswith("load_")]
    found = {}
    for module, names in ((sb, sb.__all__), (sb.datasets, loaders), (r_compare, r_compare.__all__)):
        for name in names:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            # A table is built only by its class methods.
            built = inspect.isclass(value) and _is_ours(value.__init__) and "Table" not in name
            found[path] = _arguments(value) if built or inspect.isfunction(value) else None
            for member in dir(value) if inspect.isclass(value) else ():
                if not member.startswith("_") and not hasattr(Exception, member):
                    method = getattr(value, member)
                    found[f"{path}.{member}"] = _arguments(method) if _is_ours(method) else None
    return found


def command_interface():
    """Each command's flags, with how many values they take, their default and their choices."""
    (commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {flag}": [a.nargs, a.default, a.required, a.choices and list(a.choices)]
        for command, parser in {"shapebridge": cli._parser(), **commands.choices}.items()
        for a in parser._actions
        if not isinstance(a, argparse._SubParsersAction)
        for flag in a.option_strings or [a.dest]
    }


def pickled_paths():
    """Where a pickle looks for each public function and class. Both are stored by name."""
    values = [getattr(sb, name) for name in sb.__all__ if name != "datasets"]
    return {value.__name__: value.__module__ for value in values}


def key_paths(value, path=""):
    """Every key in some JSON, after the keys that lead to it."""
    if isinstance(value, list):
        return set().union(*(key_paths(item, path) for item in value), {path})
    if isinstance(value, dict):
        return set().union(
            *(key_paths(item, f"{path}/{key}") for key, item in value.items()), {path}
        )
    return {path}


def json_keys(user, scratch):
    """The keys of each JSON output of a release's program, if it has any."""
    outputs = user.json_outputs(scratch) if hasattr(user, "json_outputs") else {}
    return {name: sorted(key_paths(output) - {""}) for name, output in outputs.items()}


def program(version):
    """The functions of a release's `program.py`."""
    return argparse.Namespace(**runpy.run_path(str(HERE / version / "program.py")))


def _write(path, values):
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in values.items())
    path.write_text("{\n" + lines + "\n}\n")


def _rounded(values):
    return {name: [float(f"{x:.12g}") for x in numbers] for name, numbers in values.items()}


def record(version):
    folder, user = HERE / version, program(version)
    warnings.simplefilter("ignore", sb.EstimationWarning)
    _write(folder / "python.json", python_interface())
    _write(folder / "command.json", command_interface())
    _write(folder / "paths.json", pickled_paths())
    with tempfile.TemporaryDirectory() as scratch:
        _write(folder / "keys.json", json_keys(user, Path(scratch)))
        _write(
            folder / "numbers.json",
            _rounded({**user.in_python(), **user.at_the_shell(Path(scratch))}),
        )
    objects = user.objects()
    # Asked first, so that the pickles also hold whatever was computed on first use.
    _write(folder / "answers.json", _rounded(user.answers(objects)))
    (folder / "objects.pickle.gz").write_bytes(gzip.compress(pickle.dumps(objects, 4), mtime=0))


if __name__ == "__main__":
    record(sys.argv[1])
