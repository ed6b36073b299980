"""The passes from a circuit to an equal one."""
