"""`fragilis records`."""

import typer

app = typer.Typer(help="Work with ground-motion records.", no_args_is_help=True)
