"""Highlighting for Pygments, which finds this through an entry point."""

from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

from qifc.editor.words import BUILT_IN, KEYWORDS, TYPES
from qifc.language.core.gates import QUBITS

NAME = r"[^\W\dλ][\w'′\u0300-\u036f]*"
END = r"(?![\w'′])"


class QifLexer(RegexLexer):
    name = "Qif"
    aliases = ("qif",)
    filenames = ("*.qif",)
    tokens: ClassVar = {
        "root": [
            (r"\s+", Whitespace),
            (r"//.*", Comment.Single),
            (r"/\*[\s\S]*?\*/", Comment.Multiline),
            (r'"[^"\n]*"', String),
            (r"\|[01+\-−]+[>⟩]", String.Symbol),
            (rf"(def|gate|channel|param)(\s+)({NAME})", bygroups(Keyword.Declaration, Whitespace, Name.Function)),
            (words(KEYWORDS, suffix=END), Keyword),
            (words(TYPES, suffix=END), Keyword.Type),
            (rf"'{NAME}", Keyword.Type),
            (words((*QUBITS, *BUILT_IN, "false", "pi"), suffix=END), Name.Builtin),
            (r"(\d+(\.(?!\.)\d*)?|\.\d+)([eE][+-]?\d+)?([ij]\b)?", Number),
            (rf"-o{END}|\.\.|[-−+*/%^<>=!&|\\λ⊗⊸]", Operator),
            (NAME, Name),
            (r"[][(){},;:.]", Punctuation),
        ]
    }
