"""The command `manyways`: argument handling and printing only.

Modules that `--help` loads import NumPy and Numba only inside functions.
"""

import gc

INTERRUPTED = 130


def main() -> None:
    """Run the command line, and exit."""
    try:
        from manyways.cli.startup import claim_process

        claim_process()
        from manyways.cli.interrupt import exit_on_signals

        exit_on_signals()
        from manyways.cli.app import app

        app(prog_name="manyways")
    except KeyboardInterrupt:  # It came before the signals were ours.
        raise SystemExit(INTERRUPTED) from None
    finally:
        gc.freeze()
