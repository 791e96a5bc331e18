"""Reads a model for `milp` from an LP file of CPLEX or Gurobi, by recursive descent."""

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import cache, partial
from itertools import chain
from math import inf

from manyways.errors import InputError, quoted
from manyways.io.models.draft import INTEGER, SEMI, ModelDraft
from manyways.io.texts.text import Text

Token = str | float
_SIGNS: dict[Token, int] = {"+": 1, "-": -1}
_INFINITY = ("inf", "infinity")
# linopy declares variables that it does not use.
_LINOPY = re.compile(rb"(min|max)\n\nobj:\n\n")
# `END` follows the last token. A character that has no meaning becomes a comma, which fits nowhere.
END = ""
COMPARISONS = {"<": -1, "<=": -1, "=<": -1, "=": 0, "==": 0, ">": 1, ">=": 1, "=>": 1}
SYMBOLS = {*COMPARISONS, *"+-*:[]^/(),", "->", END}

_SPELLINGS = {
    "minimize": "min, minimize, minimise, minimum",
    "maximize": "max, maximize, maximise, maximum",
    "rows": "subject to, such that, st, s.t., st., lazy constraints",
    "cuts": "user cuts",
    "bounds": "bound, bounds",
    "binary": "bin, binary, binaries",
    "integer": "gen, general, generals, integer, integers",
    "semi": "semi, semis, semi-continuous",
    "special ordered sets": "sos",
    "general constraints": "general constraints, general constraint, gencons, genconstrs, g.c.",
    "a piecewise linear objective": "pwlobj, pwl",
    "end": "end",
}
_SECTIONS = {word: section for section, words in _SPELLINGS.items() for word in words.split(", ")}
_FIRST_WORDS = {word.split()[0] for word in _SECTIONS}

_COMMENT = re.compile(r"\\.*|/(?<!\S/)\*(?s:.*?)\*/")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
# An index in brackets may hold what would otherwise end a name, as in x[New-York,2].
_NAME = (
    r"""(?:[^\W\d]|[!"#$%&?@`'{}|~])"""
    r"(?:\[[^\[\]]*\]|\([^()]*\)|[^-+*/^:<>=\[\]\u2010-\u2015\u2212\u2264\u2265])*"
)
_TOKEN = re.compile(rf"({_NUMBER})|((?i:semi-continuous)|{_NAME}|->|[<>=]=|=[<>]|.)")
_SIGNED = re.compile(rf"([+-]?)({_NUMBER})")
_IS_NAME = re.compile(_NAME).match
# The first comments of Gurobi, PuLP and Pyomo, which set spaces around every name.
_SPACED = re.compile(rb"\\\* .* \*\\\n|(\\.*\n)*\\ LP format - for model browsing")


def read_lp(text: Text) -> ModelDraft:
    """The model in the text."""
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: Text) -> None:
        self.draft = ModelDraft(text)
        self.words = LpTokens(self.draft)
        self.tokens = self.words.tokens
        self.declares_unused = bool(_LINOPY.match(text.data))

    def read(self) -> ModelDraft:
        words, draft = self.words, self.draft
        statements: dict[str, Callable[[], None]] = {
            "rows": self._row, "cuts": self._cut, "bounds": self._bound, "binary": self._binary,
            "integer": partial(self._kind, INTEGER), "semi": partial(self._kind, SEMI),
        }  # fmt: skip
        section = words.open_section()
        if section in ("minimize", "maximize"):
            draft.maximize = section == "maximize"
            section = self._objective()
        elif section != "rows":
            raise words.error(
                "this is no model; an LP file begins with Minimize or Maximize, and an MPS file "
                "with NAME or ROWS."
            )
        while section != "end":
            if section in ("minimize", "maximize"):
                words.at -= 1
                raise self._unsupported("several objectives")
            if section == "rows" and str(self.tokens[words.at - 2]).lower() == "lazy":
                words.at += not words.begins_line(words.at) and self._at_level()
            while (following := words.open_section()) is None:
                if section not in statements:
                    raise self._unsupported(section)
                statements[section]()
            section = following
        if self.tokens[words.at] != END:
            draft.note(
                "end", words.line(words.at),
                "the text after End is left out; if it is part of the model, move End below it.",
            )  # fmt: skip
        return draft

    def _at_level(self) -> bool:
        """Whether the last token on the line is next, as is Gurobi's level of laziness."""
        return self.tokens[self.words.at] in (1, 2, 3) and self.words.begins_line(self.words.at + 1)

    def _unsupported(self, what: str) -> InputError:
        remedy = "give one with only linear rows and one linear objective"
        return self.words.error(f"the model has {what}; {remedy}.")

    def _objective(self) -> str:
        """Read it, and give the section that follows."""
        words, draft = self.words, self.draft
        if "".join(map(str, self.tokens[1:4])).lower().startswith("multi-objectives"):
            raise self._unsupported("several objectives")
        draft.objective, draft.offset = 0, self._sum()
        if (section := words.open_section()) is None:
            raise words.unexpected("+, - or Subject To")
        return section

    def _sum(self) -> float:
        """Read a label, if any, and terms into a new row. Gives the sum of the constant terms."""
        words, tokens, draft, plain = self.words, self.tokens, self.draft, self.words.plain
        columns, row, constant = draft.columns, draft.row_count, 0.0
        draft.row_count += 1
        at = start = words.at + 2 * (tokens[words.at + 1] == ":")
        while (token := tokens[at]) in _SIGNS or at == start:
            factor, term = 1.0, at
            while token in _SIGNS:
                factor, at = factor * _SIGNS[token], at + 1
                token = tokens[at]
            if isinstance(token, float):
                factor, at = factor * token, at + 1
                token = tokens[at]
                if token == "*":
                    at += 1
                    token = tokens[at]
                elif (token not in plain or tokens[at + 1] == ":") and not self._is_variable(at):
                    constant += factor
                    continue
            elif at == term and not self._is_variable(at):
                break
            if token in SYMBOLS or isinstance(token, float):
                words.at = at
                self._refuse_product()
                raise words.unexpected("a variable")
            draft.values.append(factor)
            draft.in_row.append(row)
            draft.in_column.append(columns.setdefault(token, len(columns)))
            at += 1
        words.at = at
        self._refuse_product()
        return constant

    def _is_variable(self, at: int) -> bool:
        """Whether the token is a variable, at a place where the sum could also have ended."""
        token = self.tokens[at]
        if token in SYMBOLS or isinstance(token, float) or self.tokens[at + 1] == ":":
            return False
        if (section := self.words.section(at)) is None:
            return True
        name, length = section
        ends_objective = name != "rows" and (self.words.section(at + 1) or ("",))[0] == "rows"
        return length == 1 and (ends_objective or not self.words.begins_line(at))

    def _refuse_product(self) -> None:
        at = self.words.at
        if self.tokens[at] in ("[", "^") or (self.tokens[at] == "*" and self._is_variable(at + 1)):
            raise self._unsupported("quadratic terms")

    def _comparison(self) -> int:
        """-1 for at most, 0 for equal, 1 for at least."""
        token = self.tokens[self.words.at]
        if not isinstance(token, str) or token not in COMPARISONS:
            raise self.words.unexpected("+, -, <=, >= or =")
        self.words.at += 1
        return COMPARISONS[token]

    def _number(self) -> float:
        words, sign = self.words, 1.0
        while (token := self.tokens[words.at]) in _SIGNS:
            sign, words.at = sign * _SIGNS[token], words.at + 1
        if isinstance(token, str) and token.lower() not in _INFINITY:
            raise words.unexpected("a number after the comparison")
        words.at += 1
        return sign * float(token)

    def _row(self) -> None:
        words, draft = self.words, self.draft
        constant, sense = self._sum(), self._comparison()
        side = self._number() - constant
        draft.limits[draft.row_count - 1] = -inf if sense < 0 else side, inf if sense > 0 else side
        at = words.at
        if self.tokens[at] == "->" or self.tokens[at : at + 2] == ["<", "->"]:
            raise self._unsupported("indicator constraints")
        if not (self.tokens[at + 1] == ":" or words.begins_line(at) or words.section(at)):
            raise words.unexpected("all variables on the left, and one number on the right")

    def _cut(self) -> None:
        self.draft.note_cuts(self.words.line(self.words.at))
        self._row()

    def _variable(self) -> int:
        """The column of the variable that a declaration is about."""
        words, columns, name = self.words, self.draft.columns, self.tokens[self.words.at]
        if isinstance(name, float) or name in SYMBOLS:
            raise words.unexpected("a variable")
        if name not in columns and not self.declares_unused:
            self.draft.note(
                "unused", words.line(words.at),
                f"{quoted(name)} is in no row and not in the objective, and is taken as a further "
                "variable; if it is misspelt, correct it.",
            )  # fmt: skip
        words.at += 1
        return columns.setdefault(name, len(columns))

    def _bound(self) -> None:
        words, tokens, draft = self.words, self.tokens, self.draft
        first, stated = tokens[words.at], []
        is_infinity = str(first).lower() in _INFINITY and first not in draft.columns
        if isinstance(first, float) or first in _SIGNS or is_infinity:
            stated.append((self._number(), -self._comparison()))
        column = self._variable()
        if tokens[words.at] in COMPARISONS:
            sense = self._comparison()
            stated.append((self._number(), sense))
        elif not stated and str(tokens[words.at]).lower() == "free":
            words.at += 1
            stated = [(-inf, 1), (inf, -1)]
        if not stated or (len(stated) == 2 and stated[0][1] * stated[1][1] != -1):
            words.at -= 1
            raise words.unexpected("a bound such as 0 <= x <= 5, x >= 1 or x free")
        if tokens[words.at] in _SIGNS and not words.begins_line(words.at):
            raise words.unexpected("only one variable and its bounds")
        for value, sense in stated:
            if sense >= 0:
                draft.lower[column] = value
            if sense <= 0:
                draft.upper[column] = value

    def _binary(self) -> None:
        line = self.words.line(self.words.at)
        self.draft.binary_lines[self._variable()] = line

    def _kind(self, kind: int) -> None:
        self.draft.mark(self._variable(), kind)


class LpTokens:
    """The tokens, the place `at` up to which they have been read, and which open a section."""

    def __init__(self, draft: ModelDraft) -> None:
        self.draft, self.at = draft, 0
        self.tokens: list[Token] = []
        self._starts: list[int] = []  # the first token of each line
        self._indents: list[int] = []
        self._header = 0  # where the current section was opened
        self._spaced = bool(_SPACED.match(draft.text.data))
        split = cache(self._split)
        content = draft.text.data.decode()
        content = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), content)
        for line in content.removesuffix("\n").split("\n"):
            self._starts.append(len(self.tokens))
            self._indents.append(len(line) - len(line.lstrip()))
            self.tokens += chain.from_iterable(map(split, line.split()))
        self.tokens += [END] * 3
        words = {token for token in set(self.tokens) if isinstance(token, str)} - SYMBOLS
        # The names that can never open a section.
        self.plain = {word for word in words if word.lower() not in _FIRST_WORDS}

    def _split(self, word: str) -> tuple[Token, ...]:
        if word.isidentifier():
            return (word,)
        if len(word) > 1 and word[-1] == ":":
            return word[:-1], ":"
        if number := _SIGNED.fullmatch(word):
            return (number[1], float(number[2])) if number[1] else (float(word),)
        found = _TOKEN.findall(word.rstrip(";"))
        if self._spaced and len(found) > 1 and re.fullmatch(r"\w[^<>=]*", word):
            self.draft.note(
                "name", len(self._starts),
                f"{quoted(word)} is taken as one name; if it is not, put spaces between its parts.",
            )  # fmt: skip
            return (word,)
        return tuple(
            float(number) if number else other if other in SYMBOLS or _IS_NAME(other) else ","
            for number, other in found
        )

    def line(self, at: int) -> int:
        return bisect_right(self._starts, at)

    def begins_line(self, at: int) -> bool:
        return self._starts[self.line(at) - 1] == at or self.tokens[at] == END

    def error(self, problem: str) -> InputError:
        return self.draft.text.error(self.line(self.at), problem)

    def unexpected(self, expected: str) -> InputError:
        if self.tokens[self.at] == END:
            return self.error("End is missing, so the file is cut off.")
        line = self.draft.text.data.split(b"\n", self.line(self.at))[self.line(self.at) - 1]
        return self.error(f"expected {expected} in {quoted(line.decode().strip())}; correct it.")

    def open_section(self) -> str | None:
        """Pass the words that open a section, and give its name."""
        if (found := self.section(self.at)) is None:
            return None
        self._header, self.at = self.at, self.at + found[1]
        return found[0]

    def section(self, at: int) -> tuple[str, int] | None:
        """The section that opens here and its number of words. Variables may have such names."""
        word = self.tokens[at]
        if word in self.plain or word in SYMBOLS or not isinstance(word, str):
            return None
        after, alone = self.tokens[at + 1], self.begins_line(at + 1)
        if not alone and (section := _SECTIONS.get(f"{word} {after}".lower())):
            return section, 2
        section = _SECTIONS.get(word.lower())
        if section is None or after == ":" or after in COMPARISONS:
            return None
        if not alone and at and section != "rows":
            leads_term = after in ("+", "-") and section != "bounds"
            if leads_term or section == "end" or str(after).lower() == "free":
                return None
        if word in self.draft.columns and not self._set_as_header(at):
            return None
        return section, 1

    def _set_as_header(self, at: int) -> bool:
        """Whether a word that also names a variable is laid out as the header of a section."""
        if self.tokens[at + 1] == END:
            return True
        lines = map(self.line, (at, self._header, at + 1))
        indent, header, below = (self._indents[line - 1] for line in lines)
        if indent > header or not (self.begins_line(at) and self.begins_line(at + 1)):
            return False
        if below > indent:
            return True
        word = str(self.tokens[at])
        if word[0].isupper() != str(self.tokens[self._header])[0].isupper():
            return False
        problem = f"{quoted(word)} may be a variable or open a section; rename the variable."
        raise self.draft.text.error(self.line(at), problem)
