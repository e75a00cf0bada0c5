"""Reads a workbook, a deck or a report as lines of text, to look for figures in them."""

import io
import json
import re

import lxml.html
import openpyxl
import pptx

NUMBER = re.compile(r"[−-]?\d[\d,]*(?:\.(\d+))?")


def workbook_lines(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [_line(row) for sheet in book for row in sheet.values]


def deck_lines(content):
    """A line for each text box, each row of a table, and each category of a chart."""
    lines = []
    for slide in pptx.Presentation(io.BytesIO(content)).slides:
        for shape in slide.shapes:
            if shape.has_text_frame:
                lines.append(shape.text_frame.text)
            elif shape.has_table:
                lines += [_line(cell.text for cell in row.cells) for row in shape.table.rows]
            elif shape.has_chart:
                plot = shape.chart.plots[0]
                columns = [series.values for series in plot.series]
                lines += map(_line, zip(plot.categories, *columns, strict=True))
    return lines


def report_lines(content):
    """A line for each row of a table, and for each tooltip of a chart."""
    page = lxml.html.fromstring(content)
    lines = [_line(cell.text_content() for cell in row) for row in page.iter("tr")]
    for script in page.iter("script"):
        if script.text.startswith("Plotly.newPlot"):
            figure, _ = json.JSONDecoder().raw_decode(script.text.partition("{...")[2])
            tips = (tip for trace in figure["data"] for tip in trace.get("hovertext", []))
            # A heatmap has a list of them for each row.
            lines += [text for tip in tips for text in (tip if isinstance(tip, list) else [tip])]
    return lines


def has_line(lines, words, figures):
    """Whether one line has all of `words`, and all of `figures` as numbers or as percents."""
    return any(
        all(word in line for word in words) and all(_shows(line, figure) for figure in figures)
        for line in lines
    )


def _shows(line, figure):
    for number in NUMBER.finditer(line):
        shown = float(number[0].replace(",", "").replace("−", "-"))
        rounding = max(0.5 * 10 ** -len(number[1] or ""), 1e-9)
        error = min(abs(shown - figure), abs(shown - 100 * figure))
        # A bare 1 would pass for half of all shares.
        is_precise = rounding < abs(shown) / 10
        if is_precise and error <= rounding:
            return True
    return False


def _line(cells):
    return " | ".join(str(cell) for cell in cells if cell is not None)
