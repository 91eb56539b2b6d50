"""`python -m flows.cli` is the `prognoz` command."""

from flows.cli import main

if __name__ == "__main__":
    main()
