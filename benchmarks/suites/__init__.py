"""One module a suite. Each has `run(report: Report) -> None`, and is found by its name."""
