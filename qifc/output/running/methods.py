"""The simulation methods of Aer that qifc can use."""

METHODS = ("statevector", "density_matrix", "stabilizer", "matrix_product_state")
