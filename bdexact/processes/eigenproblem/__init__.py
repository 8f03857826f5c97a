"""The eigenvalues and eigenvectors of rates that have no formulas for them."""
