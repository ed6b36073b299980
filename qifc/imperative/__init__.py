"""The front end of `.vac` and `.qgcl`, the languages of the paper's last two appendices.

Assumes nothing of its input. Guarantees well-formed commands, and a QifUnitary term with their meaning.
"""
