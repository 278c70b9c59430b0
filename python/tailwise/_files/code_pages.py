"""Guesses the code page of text that is not UTF-8."""

# ruff: noqa: RUF001, RUF003
from __future__ import annotations

import re
import unicodedata

_EAST_ASIAN = ["cp932", "gbk", "cp949", "big5"]
# The letters beyond ASCII of each language. Of equally good readings, the first wins.
_LANGUAGES = {
    "cp1252": "äöüßé àâçéèêëîïôùûüœ áéíóúñü ãõáàâçéêíóôú àèéìòù åäöé æøåé",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıöşüâîû",
}
_RARER = {"cp1252": "áðéíóúýþæö äöõüšž"}
# For the other scripts, the letters that most words are mostly made of.
_COMMON = {"cp1251": "оеаинтсрвлкмдпуіь", "cp1253": "αάοόεέιίτσςνηήυύρπκλμ"}
_SIGNS = frozenset("€£¥°²³µ§±·×‰©®ºª–—‘’“”„«»…\xa0")
PAGES = [*_LANGUAGES, *_COMMON, *_EAST_ASIAN]


def _is_vowel(letter: str) -> bool:
    return bool(letter) and unicodedata.normalize("NFD", letter)[0] in "aeiouyæøœı"


def _oddness(word: str, at: int, letters: str) -> float:
    """How unlikely this character is here, in a language with these letters."""
    before, here, after = word[at - 1 : at], word[at], word[at + 1 : at + 2]
    if here in _SIGNS:
        return 1.0 * (after.isalpha() and here not in "°µ‘’“„«–—\xa0") + 0.6 * (
            before.isalpha() and here in "£¥±§"
        )
    small = "i" if here == "İ" else here.lower()
    if not (small in letters or (here == "İ" and "ğ" in letters)) or (
        here.isupper() and before.islower()
    ):
        return 1
    before, after = before.lower()[:1], after.lower()[:1]
    if "ğ" in letters and small in "ğı":
        # Turkish: ğ follows a vowel, and ı stands between consonants in a word of back vowels.
        fits = _is_vowel(before) if small == "ğ" else not re.search("[eöü]", word[:at][-3:])
        return 0.3 * (not fits or (small == "ı" and (_is_vowel(before) or _is_vowel(after)))) - 0.01
    if here == "İ" or ("ğ" in letters and small == "ş"):
        return -0.01 if _is_vowel(before) or here.isupper() else 0.1
    if small in "ñç":
        return 0.3 * (not _is_vowel(after))
    if small in "ãõ":
        return 0.3 * (after not in ("e", "o", ""))
    if _is_vowel(small):
        return 0.3 * (_is_vowel(after) + (_is_vowel(before) and before not in "iuy"))
    return 0.3 * (not _is_vowel(before) and not _is_vowel(after))


def _latin(words: list[str], languages: str) -> float:
    def cost(word: str, letters: str) -> float:
        beyond = [at for at, char in enumerate(word) if not char.isascii()]
        foreign = len(beyond) > 2 and not re.search("[a-zA-Z]", word)
        return len(beyond) if foreign else sum(_oddness(word, at, letters) for at in beyond)

    return sum(min(cost(word, letters) for letters in languages.split()) for word in words)


def _script(words: list[str], common: str) -> float:
    def cost(word: str) -> float:
        beyond = [char for char in word if not char.isascii() and char not in _SIGNS]
        mixed = len(beyond) < 2 or re.search("[a-zA-Z]", word) or not "".join(beyond).isalpha()
        if mixed or not (word.isupper() or word[1:] == word[1:].lower()):
            return 1.1 * len(beyond)
        return 0.05 + 0.4 * sum(char.lower() not in common for char in beyond)

    return sum(map(cost, words))


def guess(text: bytes, typed: list[str]) -> str:
    """`typed` are column names that the user gave: better evidence than any statistics."""
    names = [name.strip().casefold() for name in typed if not name.isascii()]
    pages = [
        p for p in PAGES if all(name in text.decode(p, "replace").casefold() for name in names)
    ]
    raw = list(
        dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", text[:200_000]))
    )
    raw = raw[:300] or [b"\xe9"]

    def cost(page: str) -> float:
        words = [word.decode(page, "replace") for word in raw]
        if page in _COMMON:
            return _script(words, _COMMON[page])
        rarer = _latin(words, f"{_LANGUAGES[page]} {_RARER.get(page, '')}") + 0.05
        return min(_latin(words, _LANGUAGES[page]), rarer)

    costs = {page: cost(page) for page in pages or PAGES if page not in _EAST_ASIAN}
    best = min(costs, key=costs.__getitem__, default=None)
    if best and costs[best] < 0.3 * sum(byte > 127 for word in raw for byte in word):
        return best
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in text.splitlines()[:2000] if not line.isascii())
    matches = from_bytes(
        lines, cp_isolation=[p for p in pages or PAGES if p in _EAST_ASIAN] or ["ascii"]
    )
    words = sum(sum(byte > 127 for byte in word) >= 4 for word in raw)
    found = [page for match in matches for page in match.could_be_from_charset if words or not best]
    return next(iter(found), best or pages[0])
