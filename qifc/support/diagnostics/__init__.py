"""Source positions, errors as data, and their rendering. Every other stage reports through these."""
