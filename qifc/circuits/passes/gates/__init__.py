"""Passes from a netlist to a netlist with the same meaning."""
