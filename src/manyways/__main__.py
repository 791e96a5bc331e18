"""`python -m manyways` is the command `manyways`."""

from manyways.cli import main

if __name__ == "__main__":
    main()
