"""The objects that users hold, which tie the stages together. The commands use nothing else."""
