"""The `stripscan` command. Command modules import the numerical libraries only when they run, so help is instant."""

import atexit
import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from fhrcore.errors import StripscanError
from stripscan_cli.terminal import on_windows
from stripscan_cli.wildcards import expand_wildcards

# The module of each command, in the order of the help.
COMMANDS = {
    "analyze": "analyze",
    "digitize": "digitize",
    "view": "view",
    "batch": "batch",
    "agreement": "batch",
    "share": "share",
    "methods": "evaluate",
    "evaluate": "evaluate",
    "export": "signals",
    "convert": "signals",
}


def _without_types(parameters: list[Any]) -> list[Any]:
    """Typer's help gives the Python type of each argument and switch, and has no setting for that."""
    for parameter in parameters:
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
    return parameters


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print("stripscan", metadata.version("stripscan"))
        raise typer.Exit


def stripscan(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Turn scans of paper CTG strips into signals, and read them. For research and audit; not a medical device."""


def _app(commands: Iterable[str]) -> typer.Typer:
    app = typer.Typer(cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(stripscan)
    for name in commands:
        app.command(cls=_Command)(getattr(import_module(f"stripscan_cli.{COMMANDS[name]}"), name))
    return app


def run() -> None:
    # Spares a last search of every loaded library for garbage, which the system is about to take back anyway.
    atexit.register(gc.freeze)
    # The matrices here are small, and idle BLAS threads spin on the cores that the networks could use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:]
    # Typer builds every command that it is given, so it gets only the one that was named.
    app = _app(COMMANDS.keys() & arguments[:1] or COMMANDS)
    try:
        # Given the arguments, Typer leaves their wildcards alone.
        app(args=expand_wildcards(arguments) if on_windows() else arguments)
    except StripscanError as error:
        print("stripscan:", " ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(error.exit_status)
