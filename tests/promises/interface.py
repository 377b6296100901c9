"""The public interface as lines of text, one for each thing that a program may rely on.

To record a release, run this with that release first on the path, and with its own page of names:

    python tests/promises/interface.py docs/python.md > fixtures/formats/interface-VERSION.txt
"""

import csv
import dataclasses
import inspect
import io
import json
import re
import shutil
import sys
import threading
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import httpx
from typer import Typer
from typer.main import get_command

from stripscan.batch import Options
from stripscan.viewer.app import create_app
from stripscan.viewer.library import open_library
from stripscan.viewer.server import Viewer
from stripscan.viewer.workspace import Workspace
from stripscan_cli.main import run

STUDY = Path(__file__).parents[2] / "fixtures" / "formats" / "study-1"
COMMAND_LINES = (
    "analyze archive/2019/traced.jpg",
    "analyze archive/signal.fhr",
    "digitize archive/2019/traced.jpg -o traced.fhr",
    "methods",
    "evaluate archive/signal.fhr --reference results/signal.fhr.annotation.json --method maeda",
    "batch archive/signal.fhr -o new --jobs 1 --reads reads.csv",
)
# Item 1 is the scan traced.jpg, and item 3 the annotated signal.
REQUESTS = (
    "library",
    "items/1/record",
    "items/1/edits/corrections",
    "items/3/record",
    "items/3/analysis?method=maeda",
    "items/3/indices?method=maeda",
    "items/3/edits/annotation",
)


def python_names(page):
    """Each name in the table of docs/python.md, with its arguments, and the members that the table gives a class."""
    module = None
    for place, names, meaning in re.findall(r"^\|(.*?)\| (`.*?)\|(.*)\|$", page, re.MULTILINE):
        module = import_module(place.strip(" `")) if place.strip() else module
        for name in re.findall(r"`(\w+)", names):
            yield from _described(f"{module.__name__}.{name}", getattr(module, name), re.findall(r"`(\w+)", meaning))


def _described(name, thing, members):
    yield f"name {name}"
    yield from _arguments(name, thing)
    if inspect.isclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        yield from (f"member {name}.{each}" for each in (*fields, *members) if each in fields or hasattr(thing, each))
        yield from (f"base {name} {base.__name__}" for base in thing.__mro__[1:] if issubclass(base, Exception))
        if hasattr(thing, "exit_status"):
            yield f"status {name} {thing.exit_status}"


def _arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"argument {name} {argument.name}"
        if argument.kind == argument.POSITIONAL_OR_KEYWORD:
            yield f"position {name} {argument.name} {place}"
        if argument.default is argument.empty and argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            yield f"needs {name} {argument.name}"


def command_line():
    """With all its commands, as `run` makes it."""
    with patch.object(Typer, "__call__", autospec=True) as call, patch("sys.argv", ["stripscan"]):
        run()
    return get_command(call.call_args.args[0])


def flags():
    for name, command in command_line().commands.items():
        yield f"command {name}"
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        for parameter in command.params:
            words = [f"#{arguments.index(parameter)}"] if parameter in arguments else parameter.opts
            takes = "switch" if getattr(parameter, "is_flag", False) else "value"
            yield from (f"flag {name} {word} {takes}" for word in words)
            if parameter.multiple or parameter.nargs == -1:
                yield f"repeats {name} {words[0]}"
            if parameter.required:
                yield f"needs {name} {words[0]}"


def routes(workspace):
    for path, operations in create_app(workspace).openapi()["paths"].items():
        for verb, operation in operations.items():
            route = f"{verb.upper()}:{re.sub(r'{.*?}', '{}', path)}"
            yield f"route {route}"
            for parameter in operation.get("parameters", ()):
                yield from (f"choice {route} {choice}" for choice in parameter["schema"].get("enum", ()))
                if parameter["in"] == "query":
                    yield f"query {route} {parameter['name']}"
                    if parameter["required"]:
                        yield f"needs {route} {parameter['name']}"


def keys(value, path):
    if isinstance(value, dict):
        for key, member in value.items():
            yield f"key {path}.{key}"
            yield from keys(member, f"{path}.{key}")
    elif isinstance(value, list):
        for member in value:
            yield from keys(member, f"{path}[]")


def replies(workspace):
    viewer = Viewer(workspace)
    thread = threading.Thread(target=viewer.run)
    thread.start()
    try:
        with httpx.Client(base_url=viewer.address, trust_env=False, timeout=None) as client:
            for request in REQUESTS:
                yield from keys(client.get(f"api/{request}").raise_for_status().json(), request.partition("?")[0])
    finally:
        viewer.stop()
        thread.join()


def outputs():
    for line in COMMAND_LINES:
        with redirect_stdout(io.StringIO()) as printed:
            command_line()([*line.split(), "--json"], standalone_mode=False)
        yield from keys(json.loads(printed.getvalue()), line.split()[0])
    with Path("new/summary.csv").open(encoding="utf-8-sig") as file:
        yield from (f"column summary.csv {name} {place}" for place, name in enumerate(next(csv.reader(file))))


def _beyond_python():
    """The commands and the viewer, at work on a copy of the stored study."""
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(STUDY, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
        # Edits count beside their inputs, when those are opened without the results.
        Path("results/2019/traced.jpg.corrections.json").rename("archive/2019/traced.jpg.corrections.json")
        shutil.copy("results/signal.fhr.annotation.json", "archive")
        workspace = Workspace(open_library(["archive"], Options()))
        return {*flags(), *routes(workspace), *replies(workspace), *outputs()}


def survey(page):
    return {*python_names(page.read_text("utf-8")), *_beyond_python()}


if __name__ == "__main__":
    print(*sorted(survey(Path(sys.argv[1]))), sep="\n")
