"""One study per file: a function that returns a DataFrame, and a main that runs it on a shipped scenario."""
