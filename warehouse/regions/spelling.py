"""Reduce the ways in which one name is typed to one key."""

import re
import unicodedata

_CYRILLIC, _LATIN = "АВЕІЇКМНОРСТУХаеіїкорсух", "ABEIÏKMHOPCTYXaeiïkopcyx"
_TO_LATIN = str.maketrans(_CYRILLIC, _LATIN)
_TO_CYRILLIC = str.maketrans(_LATIN, _CYRILLIC)
_ROMAN = str.maketrans(
    dict(zip("абвгґдезиіклмнопрстуфхыэ", "abvhhdeziiklmnoprstufhie", strict=True))
    | {"є": "ie", "ж": "zh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch", "ю": "iu", "я": "ia"}
    | {"ь": "", "ъ": ""}
)


def words(text: str) -> list[str]:
    """The words of a name in lower case, without accents, apostrophes or look-alike letters."""
    text = re.sub("['`´‘’ʼʹ]", "", unicodedata.normalize("NFC", text))
    found = [_in_one_script(word).casefold() for word in re.findall(r"[^\W_]+", text)]
    return [re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word)) for word in found]


def sound(word: str) -> str:
    """A key that a Ukrainian word shares with its romanisations: Запоріжжя, Zaporizhzhya, Zaporizhia."""
    roman = word.translate(_ROMAN).replace("kh", "h").translate(str.maketrans("yjg", "iih"))
    return re.sub(r"(zh|.)\1+", r"\1", roman)


def _in_one_script(word: str) -> str:
    if word.isascii() or not re.search("[A-Za-z]", word):
        return word
    latin = word.translate(_TO_LATIN)
    return word.translate(_TO_CYRILLIC) if re.search("[\u0400-\u04ff]", latin) else latin
