"""Seeded synthetic tables, and the same dressed up as reports."""

import csv
import io
import random
from dataclasses import dataclass, field
from datetime import date, timedelta

import openpyxl
from openpyxl.styles import Font


@dataclass(frozen=True)
class Locale:
    names: tuple
    subtotals: tuple
    totals: tuple
    source: str
    delimiter: str
    money: str
    marks: str
    """For thousands and decimals."""
    day: str


LOCALES = [
    Locale(
        ("Region", "Product", "Channel", "Day", "Amount"),
        ("{} Total", "Subtotal", "Total for {}"),
        ("Grand Total", "TOTAL:", "Total sales"),
        "Source: the order book",
        ",",
        "${}",
        ",.",
        "%m/%d/%Y",
    ),
    Locale(
        ("Gebiet", "Ware", "Kanal", "Datum", "Betrag"),
        ("Summe {}", "Zwischensumme", "{} Ergebnis"),
        ("Gesamtergebnis", "Insgesamt"),
        "Quelle: Auftragsbuch",
        ";",
        "{} €",
        ".,",
        "%d.%m.%Y",
    ),
    Locale(
        ("Région", "Produit", "Canal", "Date", "Montant"),
        ("Sous-total", "Total {}"),
        ("Total général",),
        "Les montants sont nets de retours.",
        ";",
        "{} CHF",
        " ,",
        "%Y-%m-%d",
    ),
    Locale(
        ("地域", "商品", "経路", "日付", "金額"),
        ("{} 計", "小計"),
        ("合計",),
        "※ 税込み",
        "\t",
        "{}円",
        ",.",
        "%Y年%m月%d日",
    ),
    # A language whose words for a total the reader doesn't have.
    Locale(
        ("Eneo", "Bidhaa", "Njia", "Tarehe", "Kiasi"),
        ("Jumla ya {}", ""),
        ("Jumla kuu", ""),
        "* Bila kodi",
        ",",
        "Ksh {}",
        ",.",
        "%d %b %Y",
    ),
]
REGIONS = ["East", "North", "West", "South", "Isles"]
PRODUCTS = ["Desk", "Lamp", "Chair", "Shelf"]


def clean_rows(choose):
    """Of region, product, channel, day and cents, sorted by region."""
    days = [date(2025, 1, 13) + timedelta(31 * month) for month in range(6)]
    return [
        (
            region,
            choose.choice(PRODUCTS),
            choose.choice(["Web", "Shop"]),
            choose.choice(days),
            choose.choice([1] * 9 + [-1]) * choose.randint(500, 400_000),
        )
        for region in choose.sample(REGIONS, choose.randint(2, 5))
        for _ in range(choose.randint(3, 8))
    ]


@dataclass
class Report:
    names: list
    """Of the five columns, as they should be read."""
    delimiter: str
    rows: list = field(default_factory=list)
    bold: set = field(default_factory=set)

    def add(self, *cells, bold=False):
        self.bold |= {len(self.rows)} if bold else set()
        self.rows.append(list(cells))

    def text(self, padded):
        width, file = max(map(len, self.rows)) * padded, io.StringIO()
        rows = (row + [""] * (width - len(row)) for row in self.rows)
        csv.writer(file, delimiter=self.delimiter).writerows(rows)
        return file.getvalue().encode()

    def workbook(self, top, left):
        book, file = openpyxl.Workbook(), io.BytesIO()
        for line, row in enumerate(self.rows):
            for column, value in enumerate(row):
                cell = book.active.cell(top + line, left + column, None if value == "" else value)
                cell.font = Font(bold=line in self.bold)
        book.save(file)
        return file.getvalue()


def dressed(rows, choose):
    """A file's bytes, and the report in it."""
    locale, typed = choose.choice(LOCALES), choose.random() < 0.4
    grouping = choose.choice(["column", "column", "once", "sections", "outline", "pages"])
    own = grouping not in ("sections", "pages")
    report = Report([locale.names[0] if own else "Section", *locale.names[1:]], locale.delimiter)
    header, styled = locale.names[not own :], choose.random() < 0.5
    subtotal, total = (choose.choice([None, *words]) for words in (locale.subtotals, locale.totals))
    signed, gaps, above = (choose.random() < 0.3 for _ in range(3))
    negative = choose.choice(["-{}", "({})", "{}-"])

    def amount(cents):
        digits = f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", locale.marks))
        text = locale.money.format(digits) if signed else digits
        return cents / 100 if typed else negative.format(text) if cents < 0 else text

    def add_sum(label, part):
        cents = sum(row[-1] for row in part)
        report.add(label, *[""] * (len(header) - 2), amount(cents), bold=styled)

    _titles(report, choose)
    if grouping != "pages":
        report.add(*header, bold=styled)
        if choose.random() < 0.2:
            report.add(*[""] * (len(header) - 1), "(EUR)")
        if choose.random() < 0.15:
            report.add(*["-----"] * len(header))
    if total is not None and above and grouping != "pages":
        add_sum(total, rows)
    for region in dict.fromkeys(row[0] for row in rows):
        part = [row for row in rows if row[0] == region]
        if grouping in ("sections", "outline", "pages"):
            report.add(region, bold=styled)
        if grouping == "pages":
            report.add(*header, bold=styled)
        for place, (_, product, channel, day, cents) in enumerate(part):
            label = region if grouping == "column" or (grouping, place) == ("once", 0) else ""
            written = day if typed else day.strftime(locale.day)
            report.add(*[label] * own, product, channel, written, amount(cents))
        if subtotal is not None:
            add_sum(subtotal.format(region), part)
        if gaps:
            report.add()
    if total is not None and not (above and grouping != "pages"):
        add_sum(total, rows)
    _ending(report, locale, choose)
    if typed:
        return report.workbook(choose.randint(1, 3), choose.randint(1, 2)), report
    return report.text(padded=choose.random() < 0.5), report


def _titles(report, choose):
    for title in choose.sample(["Orders by region", "First half of 2025"], choose.randint(0, 2)):
        report.add(title)
    settings = [("Run by", "Finance"), ("Period", "2025-01-01", "2025-06-30"), ("Pages", "1")]
    for setting in settings * (choose.random() < 0.3):
        report.add(*setting)
    if report.rows and (choose.random() < 0.7 or len(report.rows[-1]) > 1):
        report.add()


def _ending(report, locale, choose):
    if choose.random() < 0.5:
        report.rows += [[]] * choose.randint(0, 1) + [[locale.source]]
    if choose.random() < 0.25:
        report.rows += [[], ["Returns"], ["Reason", "Count"], ["Broken", "4"], ["Late", "9"]]


def plain_table(seed):
    """A header and rows that only look like a report here and there."""
    choose = random.Random(seed)
    words = ["Total Wine", "Summa", "Average", "Note", "Source", "Count", "Max", "None", "-", "n/a"]
    makers = [
        lambda n: choose.choice(PRODUCTS),
        lambda n: choose.choice(["Yes", "No"]),
        lambda n: choose.choice([*REGIONS, *words]),
        lambda n: f"A-{n + 100}",
        lambda n: "".join(choose.choices("aeiklmnorst", k=7)).title(),
        lambda n: " ".join(choose.choices(["the", "desk", "came", "late", "and", "broken"], k=6)),
        lambda n: str(choose.randint(0, 5)),
        lambda n: str(choose.randint(1, 900)),
        lambda n: f"{choose.uniform(-50, 5000):.2f}",
        lambda n: str(date(2024, 1, 1) + timedelta(choose.randint(0, 500))),
    ]
    columns = [
        (choose.choice(makers), choose.choice([0, 0, 0.05, 0.2, 0.5]))
        for _ in range(choose.randint(2, 7))
    ]
    rows = [
        ["" if choose.random() < blanks else make(n) for make, blanks in columns]
        for n in range(choose.choice([5, 12, 40, 250]))
    ]
    header = choose.sample(["Who", "What", "Where", "When", "Why", "How", "Which"], len(columns))
    return header, [row for row in rows if any(row)]
