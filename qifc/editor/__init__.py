"""For writing Qif: a language server, a Pygments lexer, and a notebook magic.

The server itself only parses. Whatever expands a program, and so may run away, happens in a worker that it can end.
"""
