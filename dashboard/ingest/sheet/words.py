"""The words that reports use for totals, notes and units. They count less than other evidence."""

import re

_TOTALS = (
    "total totals subtotal subtotals sum summe zwischensumme gesamt gesamtsumme gesamtergebnis "
    "ergebnis teilergebnis insgesamt endsumme totaal subtotaal eindtotaal totale subtotale totali "
    "totales totaux totais somme suma soma somma summa delsumma totalt ialt yhteensä välisumma "
    "razem ogółem celkem součet mezisoučet spolu összesen részösszeg ukupno skupaj toplam jumlah "
    "итого итог всего разом усього общо σύνολο المجموع الإجمالي tổng कुल รวม"
)
_IDEOGRAPHS = "合計|小計|総計|総数|合计|小计|总计|總計|汇总|集計|합계|소계|총계"
_QUALIFIERS = "grand|sub|sous|overall|report|général|general|generale|geral|genel|ara|общий|i"
_STATISTICS = (
    "average avg mean median count min max minimum maximum durchschnitt mittelwert anzahl moyenne "
    "nombre promedio media média gemiddelde aantal среднее 平均 件数"
)

TOTAL = re.compile(
    rf"\W*(?:(?:{_QUALIFIERS})[ -]?)?(?:{'|'.join(_TOTALS.split())}|{_IDEOGRAPHS}|計)"
    rf"(?: (?:{_QUALIFIERS}))?(?: ?\(.*\))?\W*",
    re.IGNORECASE,
)
"""A cell that says nothing but "total"."""
TOTAL_SQL = rf"(?i)(^|\PL)({'|'.join(_TOTALS.split())})(\PL|$)|{_IDEOGRAPHS}"

_TOTAL_WORDS = frozenset(_TOTALS.split())
_STATISTIC_WORDS = frozenset(_STATISTICS.split())
_BALANCE_WORDS = frozenset(
    [
        "balance",
        "forward",
        "saldo",
        "solde",
        "kontostand",
        "anfangssaldo",
        "endsaldo",
        "schlusssaldo",
        "übertrag",
    ]
)
_WORDS = _TOTAL_WORDS | _STATISTIC_WORDS | _BALANCE_WORDS
WORDS_SQL = rf"(?i)(^|\PL)({'|'.join(sorted(_WORDS))})(\PL|$)|{_IDEOGRAPHS}|計"
"""Finds at least the texts that `speaks_of_totals` does."""
_IN_IDEOGRAPHS = re.compile(rf"{_IDEOGRAPHS}|計(?!\w)")
_BYTES = frozenset(word.encode() for word in _WORDS)
_PARTED = bytes(code | 32 if bytes([code]).isalpha() else 32 for code in range(256))
_WORD = re.compile(r"[^\W\d_]+")

NO_LABEL = frozenset(
    ("", "-", "–", "—", "--", "NULL", "null", "(null)", "All", "ALL", "(All)", "Alle")
)
"""What a total has in place of a label, as SQL's ROLLUP and pandas write it."""
BALANCE = re.compile(
    r"\W*((opening|closing|beginning|starting|start|ending|end|previous|initial|final) balance"
    r"|balance ((as )?(at|of|on)|[bc]/?[fd]|forward)|(balance )?(brought|carried) (forward|down)"
    r"|(anfangs|end|schluss|eröffnungs|begin|eind|start|slut)(saldo|bestand)|saldovortrag|übertrag"
    r"|((alter|neuer|ingående|utgående|vorig|nieuw) )?(saldo|kontostand)|(ancien |nouveau )?solde"
    r"|(前期|次期|前月|次月)?繰越|期[首末初](残高|余额)|(входящий|исходящий) остаток)(?!\w)",
    re.IGNORECASE,
)
"""The start of a label for what an account holds. "New Balance" and "Balance transfer" are none."""
RULER = re.compile(r"[\s|+:]*[-=_*~─━═][-=_*~─━═|+:┼\s]{2,}")
FOOTNOTE = re.compile(
    r"(sources?|notes?|footnotes?|quellen?|hinweise?|anmerkung(en)?|fuente|fonte|notas?|bron|källa"
    r"|remarques?|filters?|applied filters|источник|примечание|n\.?b)\b ?(\w{1,10} ?)?[:.]"
    r"|[*†‡©¹²³⁴⁵⁶⁷⁸⁹※]+ ?\w|# |```|(注|出典|資料|来源)\w?[:：)）]"
    r"|(exported|generated|printed|created|downloaded|extracted|prepared|run) (on|at|by|from)\b"
    r"|(copyright|confidential|end of|trailer|eof)\b|(page|seite|página|pagina) [0-9]+\b"
    r"|\(?[0-9,]+ (rows?|records?)\b|[(\[]?[0-9a-z]{1,2}[)\]] \w|\[note",
    re.IGNORECASE,
)
UNIT = re.compile(
    r"[(\[].*[)\]]|(in )?(['’]?000s?|[kmt]?(eur|usd|gbp|chf)|[kmcµ]?[gml][23²³]?|k?wh?|mwh?|°[cf]"
    r"|%|t|h|s|ms|min|pcs|stk\.?|stück|units?|years?|days?|hours?|number|count|percent|per cent"
    r"|thousands?|millions?|\w{1,3}/\w{1,3}|[$€£¥] ?(k|m|bn|['’]?000s?)?|yyyy.*|dd.mm.*"
    r"|string|text|varchar|int(eger)?(32|64)?|float(32|64)?|double|decimal|numeric|date(time)?"
    r"|#[a-z]+[+\w]*)",
    re.IGNORECASE,
)


def speaks_of_totals(text: str) -> bool:
    """Whether the text has a word for a total, a statistic or a balance. It runs on every row."""
    if text.isascii():
        return not _BYTES.isdisjoint(text.encode().translate(_PARTED).split())
    words = _WORD.findall(text.lower())
    return not _WORDS.isdisjoint(words) or (bool(_IN_IDEOGRAPHS.search(text)))


def beside_total(cell: str) -> str | None:
    """What else a cell says that starts or ends with "total": "East" of "East Total"."""
    if match := _IN_IDEOGRAPHS.search(cell):
        return (cell[: match.start()] + cell[match.end() :]).strip()
    words = list(_WORD.finditer(cell))
    for word in words[:2] + words[-2:]:
        if word[0].lower() in _TOTAL_WORDS:
            rest = cell[: word.start()].strip(" -–:(") or cell[word.end() :]
            return re.sub(r"^\W*((for|of|für|de|pour|voor) )?|\W*$", "", rest)
    return None


def is_statistic(cell: str) -> bool:
    words = _WORD.findall(cell.lower())
    return len(words) <= 4 and not _STATISTIC_WORDS.isdisjoint(words)


def is_sentence(cell: str) -> bool:
    words = cell.split()
    stops = cell.endswith(".") and len(cell) > 15 and any(word.islower() for word in words)
    return len(words) > 4 or stops or cell.endswith("。")
