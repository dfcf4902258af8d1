"""Runs the chapters and builds the book. Start at ``python -m book._tooling --help``."""
