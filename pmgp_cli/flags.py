"""Makes command-line options from the dataclasses that declare them."""

from collections.abc import Callable
from dataclasses import Field, fields
from functools import wraps
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import click

from neo4j_plugin.options import DEFAULT_ANALYSIS, Projection, Request, WriteOptions
from pmgp_cli.terminal import show_logs
from pmgp_core.options import SearchOptions

Command = Callable[..., Any]

analysis_flag = click.option(
    "--analysis", default=DEFAULT_ANALYSIS, show_default=True, metavar="NAME", help="Which result."
)
file_argument = click.argument("file", type=click.Path(allow_dash=True, readable=False))
json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
report_flag = click.option(
    "--report", metavar="FILE.html", help="Write a report as one offline page."
)
env_file_flag = click.option(
    "--env-file", metavar="FILE", help="A dotenv file with the NEO4J_* settings."
)
block_flag = click.option(
    "--block", metavar="NAME", help="Take the connection from this Prefect credentials block."
)
verbose_flag = click.option(
    "--verbose",
    "-v",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=lambda _context, _option, verbose: show_logs(verbose=verbose),
    help="Also show Spark's and Prefect's logs, and tracebacks.",
)


def flags_of(group: Any, argument: str) -> Callable[[Command], Command]:
    """Gives a command an option for each field of `group`, and passes it the filled-in group."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_group(**values: Any) -> Any:
            filled = group(**{field.name: values.pop(field.name) for field in fields(group)})
            return command(**values, **{argument: filled})

        for field in reversed(fields(group)):
            _option(field)(with_group)
        return with_group

    return decorate


def request_flags(command: Command) -> Command:
    """All the options of a run, passed as `request`."""

    @flags_of(Projection, "projection")
    @flags_of(SearchOptions, "search")
    @flags_of(WriteOptions, "write")
    @wraps(command)
    def with_request(
        projection: Projection, search: SearchOptions, write: WriteOptions, **values: Any
    ) -> Any:
        return command(request=Request(projection, search, write), **values)

    return with_request


def _option(field: Field[Any]) -> Callable[[Command], Command]:
    flag = (field.metadata["flag"] or field.name).replace("_", "-")
    kind: Any = field.type
    if get_origin(kind) in (Union, UnionType):
        [kind] = (choice for choice in get_args(kind) if choice is not NoneType)
    settings: dict[str, Any] = {"default": field.default, "help": field.metadata["description"]}
    if kind is bool:
        spelling = f"--{flag}" if field.default is False else f"--{flag}/--no-{flag}"
        return click.option(spelling, field.name, is_flag=True, **settings)
    if get_origin(kind) is tuple:
        settings |= {"multiple": True, "help": f"{settings['help']} Repeatable."}
    else:
        settings["type"] = click.Choice(get_args(kind)) if get_origin(kind) is Literal else kind
        settings["show_default"] = field.default is not None
    return click.option(f"--{flag}", field.name, metavar=field.metadata["metavar"], **settings)
