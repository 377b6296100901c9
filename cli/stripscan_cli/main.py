"""The `stripscan` command. Command modules import the numerical libraries only when they run, so help is instant."""

import sys

import typer

from fhrcore.errors import StripscanError
from stripscan_cli.analyze import analyze
from stripscan_cli.batch import agreement, batch
from stripscan_cli.digitize import digitize
from stripscan_cli.evaluate import evaluate, methods
from stripscan_cli.signals import convert, export
from stripscan_cli.view import view

app = typer.Typer(
    help="Turn scans of paper CTG strips into signals, and read them. For research and audit; not a medical device.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(analyze)
app.command()(digitize)
app.command()(view)
app.command()(batch)
app.command()(agreement)
app.command()(methods)
app.command()(evaluate)
app.command()(export)
app.command()(convert)


def run() -> None:
    try:
        app()
    except StripscanError as error:
        print("stripscan:", " ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(error.exit_status)
