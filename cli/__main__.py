"""The process behind `exdate`."""

import gc

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def run() -> None:
    # A command makes millions of objects and hardly any cycles, so looking for those is waste.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from cli.main import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
