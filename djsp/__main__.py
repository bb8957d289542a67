"""`python -m djsp` is the `djsp` command."""

from .cli import console

if __name__ == "__main__":
    console()
