"""What every stage needs: diagnostics, limits, the caller's process, and places to run jobs."""
