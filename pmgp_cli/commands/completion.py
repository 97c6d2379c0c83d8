"""`pmgp completion` prints a script for shell completion."""

import click
from click.shell_completion import get_completion_class


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print a script for shell completion.

    For example: eval "$(pmgp completion bash)"
    """
    script, pmgp = get_completion_class(shell), click.get_current_context().find_root().command
    assert script is not None
    click.echo(script(pmgp, {}, "pmgp", "_PMGP_COMPLETE").source())
