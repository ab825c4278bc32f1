"""Benchmarks. Each prints its result beside a baseline from the same run, and its target."""
