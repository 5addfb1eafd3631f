"""`shapebridge datasets`."""

import argparse

from shapebridge.data import bundled


def run(arguments: argparse.Namespace) -> None:
    """List the bundled data sets."""
    for name, about in bundled.CATALOGUE.items():
        print(f"{name:<18} {about.subject} ({about.unit or 'unit not stated'}); {about.source}")
