"""The command line. Each subcommand arrives by entry point, and is imported only when used."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import click

from venuekit.assembly import installed
from venuekit.kernel.errors import PluginError
from venuekit.text.errors import InputError, unknown

COMMANDS = "venuekit.commands"


class _Terminated(KeyboardInterrupt):
    """So that whatever cleans up after Ctrl-C does after these signals too."""


def _terminate(number: int, frame: object) -> None:
    raise _Terminated(number)


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """A signal that is ignored, as under `nohup`, stays so."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    with ExitStack() as stack:
        for number in numbers:
            if signal.getsignal(number) == signal.SIG_DFL:
                with suppress(ValueError):  # only the main thread may handle signals
                    stack.callback(signal.signal, number, signal.signal(number, _terminate))
        yield


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return installed.names(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            raise click.UsageError(str(unknown("command", cmd_name, self.list_commands(ctx))), ctx)
        command: click.Command = installed.load(COMMANDS, cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _stopping_cleanly():
                result = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)
        except (InputError, OSError) as error:
            ctx.exit(_complain(error, 2))
        except PluginError as error:
            if os.environ.get("VENUEKIT_TRACEBACK"):
                raise
            ctx.exit(_complain(f"{error}\nSet VENUEKIT_TRACEBACK=1 to see where.", 1))
        except _Terminated as stop:
            ctx.exit(_complain("terminated", 128 + stop.args[0]))
        except KeyboardInterrupt:
            ctx.exit(_complain("interrupted", 130))
        return result


def _complain(problem: object, status: int) -> int:
    sys.stdout.flush()
    click.echo(f"{click.style('error:', fg='red', bold=True)} {problem}", err=True)
    return status


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="venuekit")
def main() -> None:
    """An executable rulebook for options exchanges.

    Exit status 0 is success, 1 a failed check or a difference, and 2 bad input.
    """
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
