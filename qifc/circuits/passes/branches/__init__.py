"""The ways to compile one `qif`. Each proposes a netlist, and `choose` takes the cheapest."""
