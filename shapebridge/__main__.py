"""Run the command line as `python -m shapebridge`."""

from shapebridge.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
