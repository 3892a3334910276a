"""A calculator for the formulas that the templates use, so that a file shows its numbers before any program opens it.

It knows arithmetic, comparisons, a few sheet functions and xlstock's own. Anything else is Unsupported, and is left
to the spreadsheet. Tests compare it with LibreOffice on every template.
"""

import math
import operator
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, ROUND_UP, Decimal
from typing import Any

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from scipy import special

from xlstock import functions
from xlstock.functions.cells import ERRORS

SPILL = "_xlstock_spill"
_LINK = re.compile(r"(\[\d+\]!|'[^']*\.xlam'!|\bxlstock\.xlam!|\b_xludf\.|\b_xll\.)(?=[A-Z_0-9]+\()", re.IGNORECASE)


class Unsupported(Exception):
    """A formula that only a spreadsheet program can calculate."""


class _Failure(Exception):
    """An error value on its way out of an expression."""


def _checked(value: Any) -> Any:
    if isinstance(value, list):
        raise Unsupported
    if value in ERRORS:
        raise _Failure(value)
    return value


def _number(value: Any) -> float:
    if isinstance(_checked(value), str):
        if re.search(r"\d", value):
            raise Unsupported  # whether such text is a number depends on the user's locale
        raise _Failure("#VALUE!")
    return float(value or 0)


def _text(value: Any) -> str:
    if isinstance(_checked(value), bool):
        return str(value).upper()
    return f"{value + 0.0:.15g}" if isinstance(value, float) else value or ""


def _rounded(value: Any, digits: Any, way: str = ROUND_HALF_UP) -> Decimal:
    return Decimal(f"{_number(value):.15g}").quantize(Decimal(1).scaleb(-int(_number(digits))), way)


def _numbers(*values: Any) -> list[float]:
    cells = [cell for value in values for row in (value if isinstance(value, list) else [[value]]) for cell in row]
    return [cell for cell in map(_checked, cells) if isinstance(cell, float)]


def _compare(test: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    def key(value: Any, other: Any) -> tuple[bool, Any]:
        value = ("" if isinstance(other, str) else 0.0) if _checked(value) is None else value
        return isinstance(value, str), value.lower() if isinstance(value, str) else value

    return lambda a, b: test(key(a, b), key(b, a))


def _arithmetic(apply: Callable[[float, float], float]) -> Callable[[Any, Any], float]:
    return lambda a, b: apply(_number(a), _number(b))


_TESTS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_OPERATORS: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    **{sign: (1, _compare(test)) for sign, test in _TESTS.items()},
    "&": (2, lambda a, b: _text(a) + _text(b)),
    "+": (3, _arithmetic(operator.add)),
    "-": (3, _arithmetic(operator.sub)),
    "*": (4, _arithmetic(operator.mul)),
    "/": (4, _arithmetic(operator.truediv)),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": lambda x: abs(_number(x)),
    "COUNT": lambda *values: float(len(_numbers(*values))),
    "EXP": lambda x: math.exp(_number(x)),
    "FIXED": lambda x, digits: f"{_rounded(x, digits):,f}",
    "MAX": lambda *values: max(_numbers(*values), default=0.0),
    "NORMDIST": lambda x, mean, sd, total: float(special.ndtr((_number(x) - mean) / sd)) if total else _checked([]),
    "PI": lambda: math.pi,
    "ROUND": lambda x, digits: float(_rounded(x, digits)),
    "ROUNDUP": lambda x, digits: float(_rounded(x, digits, ROUND_UP)),
    "SQRT": lambda x: math.sqrt(_number(x)),
    "SUM": lambda *values: math.fsum(_numbers(*values)),
    "SUMPRODUCT": lambda values: math.fsum(_numbers(values)),
}
Thunk = Callable[[], Any]


def _each(apply: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    if not isinstance(a, list) and not isinstance(b, list):
        return apply(a, b)
    if isinstance(a, list) and isinstance(b, list) and len(a) != len(b):
        raise _Failure("#N/A")
    size = len(a if isinstance(a, list) else b)
    return [_each(apply, *(side[k] if isinstance(side, list) else side for side in (a, b))) for k in range(size)]


def _settled(value: Thunk) -> Any:
    try:
        return value()
    except _Failure as failure:
        return failure.args[0]
    except ZeroDivisionError:
        return "#DIV/0!"
    except (ArithmeticError, ValueError):
        return "#NUM!"


def _call(name: str, arguments: list[Thunk]) -> Thunk:
    if name == "IF" and len(arguments) == 3:
        return lambda: arguments[1 if _number(arguments[0]()) else 2]()
    if name == "IFERROR" and len(arguments) == 2:
        return lambda: arguments[1]() if (value := _settled(arguments[0])) in ERRORS else value
    if name in functions.FUNCTIONS or name == functions.WHY:
        return lambda: functions.call(name, [_settled(argument) for argument in arguments])
    if name not in _FUNCTIONS:
        raise Unsupported
    return lambda: _FUNCTIONS[name](*(argument() for argument in arguments))


class _Parser:
    def __init__(self, formula: str, look_up: Callable[[str], Any]) -> None:
        self.tokens = [token for token in _tokens(formula) if token.type != Token.WSPACE][::-1]
        self.look_up = look_up

    def expression(self, above: int = 0) -> Thunk:
        left = self._operand()
        if self.tokens and self.tokens[-1].type == Token.OP_POST and self.tokens.pop():
            left = self._applied(_OPERATORS["/"][1], left, lambda: 100.0)
        while self.tokens and self.tokens[-1].type == Token.OP_IN and _OPERATORS[self.tokens[-1].value][0] > above:
            rank, apply = _OPERATORS[self.tokens.pop().value]
            left = self._applied(apply, left, self.expression(rank))
        return left

    @staticmethod
    def _applied(apply: Callable[[Any, Any], Any], left: Thunk, right: Thunk) -> Thunk:
        return lambda: _each(apply, left(), right())

    def _close(self) -> Token:
        token = self.tokens.pop()
        if token.type != Token.SEP and token.subtype != Token.CLOSE:
            raise Unsupported
        return token

    def _operand(self) -> Thunk:
        if self.tokens[-1].type == Token.SEP or self.tokens[-1].subtype == Token.CLOSE:
            return lambda: None
        token = self.tokens.pop()
        if token.type == Token.OP_PRE:
            return self._applied(_OPERATORS[token.value][1], lambda: 0.0, self._operand())
        if token.type == Token.PAREN:
            inner = self.expression()
            self._close()
            return inner
        if token.type == Token.FUNC:
            arguments = [] if self.tokens[-1].subtype == Token.CLOSE else [self.expression()]
            while self._close().type == Token.SEP:
                arguments.append(self.expression())
            name = token.value[:-1].upper()
            return (lambda: name == "TRUE") if name in ("TRUE", "FALSE") else _call(name, arguments)
        if token.type == Token.ARRAY:
            rows = [[self.expression()()]]
            while (separator := self._close()).type == Token.SEP:
                rows += [[]] * (separator.subtype == Token.ROW)
                rows[-1].append(self.expression()())
            return lambda: rows
        if token.subtype == Token.RANGE:
            return lambda: self.look_up(token.value.replace(SPILL, "#"))
        value = {
            Token.NUMBER: float,
            Token.TEXT: lambda text: text[1:-1].replace('""', '"'),
            Token.LOGICAL: lambda text: text == "TRUE",
            Token.ERROR: str,
        }[token.subtype](token.value)
        return lambda: value


def _tokens(formula: str) -> list[Token]:
    """The tokenizer knows no spill sign, so A1# becomes a name that only a spreadsheet program can look up."""
    spills_named = re.sub(r'"[^"]*"|(?<=\w)#', lambda found: SPILL if found[0] == "#" else found[0], formula)
    try:
        return Tokenizer(_LINK.sub("", spills_named)).items
    except (TokenizerError, IndexError):
        return []


def references_in(formula: str) -> list[str]:
    return [token.value for token in _tokens(formula) if token.subtype == Token.RANGE]


def spelt(formula: str) -> str:
    """The same for a formula however a program has saved it."""
    words = (
        token.value.rpartition("!")[2] if token.subtype == Token.RANGE else token.value
        for token in _tokens(formula)
        if token.type != Token.WSPACE
    )
    return "".join(words).upper().replace("TRUE()", "TRUE").replace("FALSE()", "FALSE") or formula


def calls_in(formula: str) -> list[tuple[str, str]]:
    """Each call to an xlstock function in a formula, innermost first: its name, and the text of its arguments."""
    tokens = _tokens(formula)
    calls = []
    opened = []
    for place, token in enumerate(tokens):
        if token.type == Token.FUNC and token.subtype == Token.OPEN:
            opened.append(place)
        elif token.type == Token.FUNC:
            start = opened.pop()
            if (name := tokens[start].value[:-1].lstrip("@").upper()) in functions.FUNCTIONS:
                calls.append((name, "".join(each.value for each in tokens[start + 1 : place]).replace(SPILL, "#")))
    return calls


def calculate(formula: str, look_up: Callable[[str], Any]) -> Any:
    """The formula's value. `look_up` gives the value of a reference or a name, as rows where it is a block."""
    try:
        parser = _Parser(formula, look_up)
        value = _settled(parser.expression())
    except (KeyError, IndexError, TypeError, TokenizerError, RecursionError) as error:
        raise Unsupported from error
    if parser.tokens or isinstance(value, list):
        raise Unsupported
    return 0.0 if value is None else value
