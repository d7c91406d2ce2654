"""Users' text (ids, names, paths) stays text in whatever it is written into."""

import re
import unicodedata

# Controls, line and paragraph separators, marks that reorder text, and what is not a character at all.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
# Leading apostrophes count too, so that the one added can be told from those that were there.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_MARKDOWN = re.compile(r"[\\`*\[\]|~#$]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_MARKDOWN_LIST_MARK = re.compile(r"^( *(?:\d+(?=[.)](?: |$))|(?=[-+=](?:[ =-]|$))))")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def terminal_text(text: str) -> str:
    """Control characters, line breaks and direction marks spelt out, as in `\\x1b`. XML can hold the rest."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def csv_cell(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_csv_cell(cell: str) -> str:
    """The inverse of `csv_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def markdown_text(text: str) -> str:
    """Text for a paragraph, a heading or a table cell, with no markup, link or HTML left in it."""
    escaped = _MARKDOWN.sub(r"\\\g<0>", terminal_text(text)).translate(_ENTITIES)
    return _MARKDOWN_LIST_MARK.sub(r"\1\\", escaped)


def latex_text(text: str) -> str:
    """Text that pdflatex sets without any package. Letters that its fonts lack appear as `[U+5DE5]`."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", terminal_text(text)))).replace(
        "--", "-{}-{}"
    )


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _pairs(characters: str, commands: str) -> list[tuple[str, str]]:
    return list(zip(characters, commands.split(), strict=True))


_LATEX_ACCENTS = dict(
    _pairs(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "` ' ^ ~ = u . \" r H v d c",
    )
)
_LATEX_WORDS = _pairs(
    "\\~^<>|–—…‘’“”ßæÆœŒøØłŁı",
    "textbackslash textasciitilde textasciicircum textless textgreater textbar textendash textemdash ldots "
    "textquoteleft textquoteright textquotedblleft textquotedblright ss ae AE oe OE o O l L i",
)
_LATEX_MATHS = _pairs(
    "×±≤≥≠≈→·†‡µαβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
    "times pm leq geq neq approx rightarrow cdot dagger ddagger mu alpha beta gamma delta varepsilon zeta "
    "eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon varphi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
)
_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # After the \\ that ends a row, [ and * would be read as its arguments; quotes form ligatures.
    **{character: f"{{{character}}}" for character in "[]*'"},
    **{character: f"\\{command}{{}}" for character, command in _LATEX_WORDS},
    **{character: f"\\ensuremath{{\\{command}}}" for character, command in _LATEX_MATHS},
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "−": r"\ensuremath{-}",
    "\xa0": "~",
}
