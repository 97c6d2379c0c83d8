"""Makes command-line options from the dataclasses that declare them."""

from collections.abc import Callable
from dataclasses import Field, fields
from functools import wraps
from typing import Any, get_origin

import click

from neo4j_plugin.options import DEFAULT_ANALYSIS, Projection, Request, WriteOptions
from pmgp_cli.terminal import show_logs
from pmgp_core.options import SearchOptions
from pmgp_core.runtime import declarations
from pmgp_core.runtime.declarations import OUTPUT, SECTIONS

Command = Callable[..., Any]

WHEN, _OTHERS = "When it runs", "Other options"


class Flag(click.Option):
    """An option that `--help` lists in a section."""

    def __init__(self, *arguments: Any, section: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.section = section


class SectionedCommand(click.Command):
    """A command whose `--help` groups its options, with the most used ones first."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = {title: list[tuple[str, str]]() for title in (WHEN, *SECTIONS, _OTHERS)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections[getattr(parameter, "section", _OTHERS)].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def in_section(section: str, *names: str, **settings: Any) -> Callable[[Command], Command]:
    """Declare a flag as `click.option` does, in that section of `--help`."""
    return click.option(*names, cls=Flag, section=section, **settings)


analysis_flag = click.option(
    "--analysis", default=DEFAULT_ANALYSIS, show_default=True, metavar="NAME", help="Which result."
)
file_argument = click.argument("file", type=click.Path(allow_dash=True, readable=False))
json_flag = in_section(OUTPUT, "--json", "as_json", is_flag=True, help="Print one JSON object.")
env_file_flag = click.option(
    "--env-file", metavar="FILE", help="A dotenv file with the NEO4J_* settings."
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


def database_flags(command: Command) -> Command:
    """Give a command the two ways to name a database, as `env_file` and `block`."""
    block = "Take the connection from this Prefect credentials block."
    return env_file_flag(click.option("--block", metavar="NAME", help=block)(command))


def flags_of(group: Any, argument: str) -> Callable[[Command], Command]:
    """Give a command a flag for each option of `group`, and pass it the filled-in group."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_group(**values: Any) -> Any:
            filled = group(**{field.name: values.pop(field.name) for field in fields(group)})
            return command(**values, **{argument: filled})

        for field in reversed(declarations.in_sections(group)):
            _flag_for(field)(with_group)
        return with_group

    return decorate


def file_flag(name: str) -> Callable[[Command], Command]:
    """Give a command the flag that `pmgp run` has for one of its files."""
    return _flag_for(next(field for field in fields(WriteOptions) if field.name == name))


def request_flags(command: Command) -> Command:
    """Give a command all the options of a run, and pass them to it as `request`."""

    @flags_of(Projection, "projection")
    @flags_of(SearchOptions, "search")
    @flags_of(WriteOptions, "write")
    @wraps(command)
    def with_request(
        projection: Projection, search: SearchOptions, write: WriteOptions, **values: Any
    ) -> Any:
        return command(request=Request(projection, search, write), **values)

    return with_request


def _flag_for(field: Field[Any]) -> Callable[[Command], Command]:
    flag, kind, declared = declarations.flag_of(field), declarations.type_of(field), field.metadata
    settings = {"default": field.default, "help": declared["description"]}
    if kind is bool:
        flag += "" if field.default is False else f"/--no-{flag[2:]}"
        settings["is_flag"] = True
    elif get_origin(kind) is tuple:
        settings |= {"multiple": True, "help": f"{settings['help']} Repeatable."}
    else:
        settings["type"] = (
            click.Choice(declarations.choices_of(field)) if declarations.choices_of(field) else kind
        )
        settings["show_default"] = field.default is not None
    return in_section(
        declared["section"], flag, field.name, metavar=declared["metavar"], **settings
    )
