"""The tokenizer of LP files, which also tells the words that open a section from variables."""

import re
from bisect import bisect_right
from functools import cache
from itertools import chain

from manyways.errors import InputError, quoted
from manyways.io.models.draft import ModelDraft

Token = str | float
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


class LpTokens:
    """The tokens, and the place `at` up to which they have been read."""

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
        indent, header, below = (
            self._indents[self.line(place) - 1] for place in (at, self._header, at + 1)
        )
        if indent > header or not (self.begins_line(at) and self.begins_line(at + 1)):
            return False
        if below > indent:
            return True
        word = str(self.tokens[at])
        if word[0].isupper() != str(self.tokens[self._header])[0].isupper():
            return False
        raise self.draft.text.error(
            self.line(at),
            f"{quoted(word)} may be a variable or open a section; rename the variable.",
        )
