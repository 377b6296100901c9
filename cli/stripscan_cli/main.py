"""The `stripscan` command. Command modules import the numerical libraries only when they run, so help is instant."""

import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from fhrcore.errors import StripscanError
from stripscan_cli.analyze import analyze
from stripscan_cli.batch import agreement, batch
from stripscan_cli.digitize import digitize
from stripscan_cli.evaluate import evaluate, methods
from stripscan_cli.share import share
from stripscan_cli.signals import convert, export
from stripscan_cli.terminal import on_windows
from stripscan_cli.view import view
from stripscan_cli.wildcards import expand_wildcards

COMMANDS: tuple[Callable[..., None], ...] = (
    analyze,
    digitize,
    view,
    batch,
    agreement,
    share,
    methods,
    evaluate,
    export,
    convert,
)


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


app = typer.Typer(cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in COMMANDS:
    app.command(cls=_Command)(command)


@app.callback()
def stripscan(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Turn scans of paper CTG strips into signals, and read them. For research and audit; not a medical device."""


def run() -> None:
    arguments = sys.argv[1:]
    try:
        # Given the arguments, Typer leaves their wildcards alone.
        app(args=expand_wildcards(arguments) if on_windows() else arguments)
    except StripscanError as error:
        print("stripscan:", " ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(error.exit_status)
