"""What runs the kernels: chunks, tallies, the generator and compiling."""
