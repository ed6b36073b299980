"""From a typed term to a circuit tree, by the paper's procedure: `dilation/`, then `machine/`."""
