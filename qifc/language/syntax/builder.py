"""Turns the reductions of qif.lark into the nodes of `tree`."""

from functools import reduce

from lark import Token

from qifc.language.syntax import tree
from qifc.language.syntax.static import Children, StaticBuilder, identifier
from qifc.support.diagnostics.error import QifError, did_you_mean
from qifc.support.diagnostics.source import Span

TYPE_NAMES = {"qbit": "qbit", "qubit": "qbit", "bool": "bool", "unit": "unit"}


class QifBuilder(StaticBuilder):
    def file(self, children: Children) -> tuple[tree.Item, ...]:
        return tuple(children)

    def definition(self, children: Children) -> tree.Def:
        name, formals, groups, annotation, body = children
        if annotation is not None:
            body = tree.Typed(body, annotation, body.span)
        for group in reversed(groups):
            body = tree.Lambda(group, body, self.span(group, body))
        return tree.Def(identifier(name), formals or (), body, self.span(name))

    def gate(self, children: Children) -> tree.GateDef:
        name, formals, annotation, matrix = children
        return tree.GateDef(identifier(name), formals or (), annotation, matrix, self.span(name))

    def channel(self, children: Children) -> tree.ChannelDef:
        name, formals, annotation, _, operators, _ = children
        return tree.ChannelDef(identifier(name), formals or (), annotation, operators, self.span(name))

    def param(self, children: Children) -> tree.Param:
        name, value = children
        return tree.Param(identifier(name), value, self.span(name))

    def import_(self, children: Children) -> tree.Import:
        path, name = children
        span = self.span(path)
        return tree.Import(span.text[1:-1], name and identifier(name), span)  # the path as written, not straightened

    def library(self, children: Children) -> tree.Library:
        package, name = children
        if package != "std":
            advice = f'a file is imported by its path in double quotes: `import "{package}.{name}"`'
            raise QifError("syntax", f"there is no library `{package}`", self.span(package, name), help=advice)
        return tree.Library(identifier(name), self.span(package, name))

    def formals(self, children: Children) -> tuple[str, ...]:
        names: dict[str, None] = {}
        for token in children[1:-1]:
            if identifier(token) in names:
                message = f"`{token}` names two formals"
                raise QifError("duplicate", message, self.span(token), help="rename one of them")
            names[identifier(token)] = None
        return tuple(names)

    def groups(self, children: Children) -> Children:
        return children

    def function_(self, children: Children) -> tree.Lambda:
        keyword, pattern, body = children
        return tree.Lambda(pattern, body, self.span(keyword, body))

    def let_in(self, children: Children) -> tree.Block:
        keyword, pattern, value, body = children
        return tree.Block((tree.Let(pattern, value),), body, self.span(keyword, body))

    def conditional(self, children: Children) -> tree.Conditional:
        keyword, condition, then, otherwise = children
        return tree.Conditional(keyword == "qif", condition, then, otherwise, self.span(keyword, otherwise))

    def cases(self, children: Children) -> tree.Cases:
        keyword, condition, clause, body = children
        return tree.Cases(keyword == "qif", condition, clause, body, self.span(keyword, body))

    def static_if(self, children: Children) -> tree.StaticIf:
        keyword, _, condition, then, otherwise = children
        return tree.StaticIf(condition, then, otherwise, self.span(keyword, otherwise))

    def tensor(self, children: Children) -> tree.Tuple:
        return tree.Tuple(tuple(children), self.span(children[0], children[-1]))

    def apply(self, children: Children) -> tree.Apply:
        function, argument = children
        return tree.Apply(function, argument, function.span.to(argument.span))

    def adjoint(self, children: Children) -> tree.Adjoint:
        return tree.Adjoint(children[1], self.span(children[0], children[1]))

    def ket(self, children: Children) -> tree.Ket:
        return tree.Ket(children[0][1:-1], self.span(children[0]))

    def tuple_(self, children: Children) -> tree.Tuple:
        return tree.Tuple(tuple(children[1:-1]), self.span(children[0], children[-1]))

    def name(self, children: Children) -> tree.Name:
        indices = children[2] if len(children) > 1 else ()
        return tree.Name(identifier(children[0]), indices, self.span(children[0], children[-1]))

    def slice_(self, children: Children) -> tree.Slice:
        name, _, start, stop, close = children
        return tree.Slice(identifier(name), start, stop, self.span(name, close))

    def block(self, children: Children) -> tree.Block:
        opening, *statements, result, closing = children
        if result is None:
            result = tree.Tuple((), self.span(closing))
        return tree.Block(tuple(statements), result, self.span(opening, closing))

    def let(self, children: Children) -> tree.Let:
        return tree.Let(children[1], children[2])

    def effect(self, children: Children) -> tree.Let:
        return tree.Let(None, children[0])

    def loop(self, children: Children) -> tree.For:
        clause, _, *body, _ = children
        return tree.For(clause, tuple(body))

    def while_(self, children: Children) -> tree.While:
        head, opening, *body, _ = children
        parts = []
        while isinstance(head, tree.Apply):
            parts.append(head.argument)
            head = head.function
        if not (isinstance(head, tree.Name) and head.name == "while" and not head.indices and parts):
            is_loop = head.span.text.lower() in ("while", "loop", "do", "until", "repeat")
            advice = "a loop is written `while again { … }`" if is_loop else "as an argument, a block needs parentheses"
            raise QifError("syntax", "did not expect `{` here", self.span(opening), help=advice)
        condition = reduce(lambda function, argument: self.apply([function, argument]), reversed(parts))
        return tree.While(condition, tuple(body), self.span(head, condition))

    def annotated(self, children: Children) -> tree.TypedPattern:
        pattern, annotation = children
        return tree.TypedPattern(pattern, annotation, self.span(pattern, annotation))

    def patoms(self, children: Children) -> tree.Group:
        return tree.Group(tuple(children), self.span(children[0], children[-1]))

    def group(self, children: Children) -> tree.Group:
        return tree.Group(tuple(children[1:-1]), self.span(children[0], children[-1]))

    def arrow(self, children: Children) -> tree.Arrow:
        return tree.Arrow(children[0], children[1], self.span(children[0], children[1]))

    def product(self, children: Children) -> tree.Product:
        factors = tuple([child for child in children if not isinstance(child, Token)])
        return tree.Product(factors, self.span(children[0], children[-1]))

    def power(self, children: Children) -> tree.Power:
        base, _, exponent = children
        return tree.Power(base, exponent, self.span(base, exponent))

    def type_name(self, children: Children) -> tree.TypeName:
        name, span = identifier(children[0]), self.span(children[0])
        if name in ("qudit", "digit"):
            raise QifError("syntax", f"`{name}` needs its number of levels", span, help=f"write `{name}[3]`")
        if name not in TYPE_NAMES:
            advice = did_you_mean(name, TYPE_NAMES) or f"a type variable starts with a quote: `'{name}`"
            raise QifError("syntax", f"`{name}` is not a type", span, help=advice)
        return tree.TypeName(TYPE_NAMES[name], span)

    def levels(self, children: Children) -> tree.Levels:
        name, _, count, close = children
        if name not in ("qudit", "digit"):
            register = f"a register is written `{name} ^ {count.span.excerpt('n')}`" if name in TYPE_NAMES else None
            advice = register or did_you_mean(name, ["qudit", "digit"])
            raise QifError("syntax", f"`{name}[…]` is not a type", self.span(name, close), help=advice)
        return tree.Levels(name == "qudit", count, self.span(name, close))

    def type_variable(self, children: Children) -> tree.TypeName:
        span = self.span(children[0])
        return tree.TypeName("'" + identifier(children[0]), Span(span.source, span.start - 1, span.end))
