"""SimPy processes, and the trace they write."""
