"""The entry point of `roadsep` and of `python -m roadsep.cli`."""

import gc
import sys


def start() -> None:
    # Imports and the compiler make millions of objects that last. At its usual pace, the cycle
    # collector would spend a tenth of a short command on them, and as much again at the exit.
    gc.set_threshold(100_000)
    try:
        from .main import main
    except KeyboardInterrupt:
        sys.exit(130)
    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    start()
