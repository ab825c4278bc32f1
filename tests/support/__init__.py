"""What the tests and benchmarks share. Each module is named for what it makes."""
