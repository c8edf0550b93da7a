"""`python -m rotawatt`."""

from rotawatt.cli import main

if __name__ == "__main__":
    main()
