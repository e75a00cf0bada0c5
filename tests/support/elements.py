"""Reads a tree of Dash components, in the JSON form that the server sends, and its figures."""

import html
import re


def _parts(props):
    """A component's texts and child components, in order."""
    children = props.get("children")
    if not isinstance(children, list):
        return [] if children is None else [children]
    return [part for child in children for part in _parts({"children": child})]


class Element:
    def __init__(self, component):
        self.tag, self.props = component["type"].lower(), component["props"]

    @property
    def children(self):
        return [Element(part) for part in _parts(self.props) if isinstance(part, dict)]

    def descendants(self, hidden=False):
        """In the order of the page. With `hidden`, also those that it doesn't show."""
        elements, pending = [], _parts(self.props)[::-1]
        while pending:
            part = pending.pop()
            if isinstance(part, dict) and (hidden or not part["props"].get("hidden")):
                elements.append(Element(part))
                pending += _parts(part["props"])[::-1]
        return elements

    @property
    def text(self):
        if self.props.get("hidden"):
            return ""
        parts = _parts(self.props)
        return "".join(
            Element(part).text if isinstance(part, dict) else str(part) for part in parts
        )

    @property
    def name(self):
        """What a screen reader calls it."""
        return self.props.get("aria-label") or self.text

    def _matches(self, step):
        if step.startswith("#"):
            return self.props.get("id") == step[1:]
        if step.startswith("."):
            return step[1:] in self.props.get("className", "").split()
        return self.tag == step

    def all(self, selector, containing=""):
        """The visible elements that a selector of ids, classes and tags finds: "#list li .name"."""
        elements = [self]
        for step in selector.split():
            below = (element for parent in elements for element in parent.descendants())
            matches = {id(element.props): element for element in below if element._matches(step)}
            elements = list(matches.values())
        return [element for element in elements if containing in element.text]

    def one(self, selector, containing=""):
        elements = self.all(selector, containing)
        assert len(elements) == 1, f"{len(elements)} elements are {selector} {containing}"
        return elements[0]

    @property
    def cells(self):
        """The texts of a table's row."""
        return [cell.text for cell in self.children]


def as_shown(text):
    """A figure's text without Plotly's markup."""
    return html.unescape(re.sub("<[^>]*>", "", text.replace("<br>", " ")))


def trace_texts(figure):
    """The texts that a figure's traces write on it."""
    texts = (trace.get("text") for trace in figure["data"])
    return [as_shown(text) for column in texts if isinstance(column, list) for text in column]


def annotations(figure):
    return [as_shown(annotation["text"]) for annotation in figure["layout"].get("annotations", ())]


def categories_by_axis(meta):
    """The labels on each axis of the ribbons, in order."""
    axes = meta["dimensions"][: len(meta["positions"])]
    return {axis["name"]: [category["label"] for category in axis["categories"]] for axis in axes}
