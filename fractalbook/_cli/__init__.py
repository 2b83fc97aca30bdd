"""The `fractalbook` command. Each command imports what it needs, so `--help` is immediate."""

import atexit
import gc
import sys
from collections.abc import Sequence

import click

import fractalbook as fb
from fractalbook._cli import coding, measuring, teaching
from fractalbook._core.errors import FractalbookError, PluginError, is_interruption


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # click would take it for Ctrl-D at a prompt, and we have none
            raise FractalbookError(f"a file or connection ended too soon: {error}") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(fb.__version__, prog_name="fractalbook")
def commands() -> None:
    """Fractal image compression: pictures to .fbk files and back."""


for _command in (coding.encode, coding.decode, coding.info, coding.coders):
    commands.add_command(_command)
for _command in (measuring.compare, measuring.replicate, measuring.bench):
    commands.add_command(_command)
for _command in (teaching.notebooks, teaching.assignments, teaching.contest):
    commands.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Whatever is the user's to mend is reported in one line.

    If it is in their own plug-in, its traceback comes before that line.
    """
    if arguments is None:
        # The process is ours, and looking for cycles among numba's objects is slow.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        commands.main(arguments, prog_name="fractalbook", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        sys.exit(error.exit_code)
    except click.ClickException as error:
        _stop(error.format_message(), error.exit_code)
    except click.Abort:
        _stop("interrupted", 130)
    except SystemError as error:
        if not is_interruption(error):
            raise
        _stop("interrupted", 130)
    except MemoryError:
        _stop("there is not enough memory; try a smaller picture, or NUMBA_NUM_THREADS=1", 1)
    except PluginError as error:
        click.echo(error.their_traceback, err=True, nl=False)
        _stop(str(error), 1)
    except (FractalbookError, OSError) as error:
        _stop(str(error), 1)


def _stop(message: str, status: int) -> None:
    click.echo(f"fractalbook: {' '.join(message.splitlines())}", err=True)
    sys.exit(status)
