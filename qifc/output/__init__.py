"""What leaves the compiler: files in each format, samples from Aer, tables and pictures."""
