"""The command's entry point, which gathers the subcommands and turns errors into exit statuses."""

import gc
import logging
import sys
from importlib import import_module
from pkgutil import iter_modules

import click

from pmgp_cli import commands
from pmgp_cli.signals import interruptible
from pmgp_cli.terminal import print_any_name, print_error
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.io.read.ambiguity import AmbiguityError
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import COMMAND, speaking_to

FAILED, WRONG_CALL, INTERRUPTED = 1, 2, 130


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="pmgp", message="%(package)s %(version)s")
def pmgp() -> None:
    """Find the largest group in a graph in which everyone is linked to everyone.

    Try `pmgp demo` first.
    """


for module in iter_modules(commands.__path__):
    pmgp.add_command(getattr(import_module(f"{commands.__name__}.{module.name}"), module.name))


def main() -> None:
    # Prefect and Spark bring many objects, which Python would walk again and again as they
    # load and as it exits. docs/benchmarks.md says what this gains.
    gc.set_threshold(100_000)
    print_any_name()
    status = invoke(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def invoke(arguments: list[str]) -> int:
    """Run the command with these arguments, print any error, and return the exit status."""
    try:
        with interruptible(), speaking_to(COMMAND):
            return int(pmgp.main(arguments, "pmgp", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        print_error("Interrupted.")
        return INTERRUPTED
    except Exception as error:
        if log.isEnabledFor(logging.DEBUG):
            sys.excepthook(type(error), error, error.__traceback__)
        print_error(_explain(error, arguments))
        return WRONG_CALL if isinstance(error, InputError) else FAILED


def _explain(error: Exception, arguments: list[str]) -> str:
    """Describe an error for the user, with a remedy where one is known."""
    if isinstance(error, AmbiguityError):
        return error.in_words(["pmgp", *arguments])
    if isinstance(error, PmgpError):
        return str(error)
    if isinstance(error, MemoryError):
        return "This machine ran out of memory. Use fewer --threads, or Spark with --master."
    if isinstance(error, OSError) and error.filename:
        return f"Cannot use {error.filename}: {error.strerror}."
    return f"Unexpected {type(error).__name__}: {error}. --verbose shows where it happened."
