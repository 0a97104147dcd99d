"""Sphinx styling for plain Markdown, so that chapters need no directives.

A block quote that opens with a bold "Theorem 3.1", "Proof" or the like becomes a styled block,
and "(3.1)" links to the equation tagged 3.1. JupyterLab and Colab show the same text as it is.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

KINDS = ("Theorem", "Lemma", "Proof", "Algorithm", "Exercise", "Goals", "Departure")
EQUATION = re.compile(r"\((\d+\.\d+)\)")
TAG = re.compile(r"\\tag\{(\d+\.\d+)\}")
PUNCTUATION = re.compile(r"[.,;:?!)]+")


def style_blocks(app: Sphinx, doctree: nodes.document) -> None:
    """Turn the recognised block quotes into admonitions."""
    for quote in list(doctree.findall(nodes.block_quote)):
        opening = quote.next_node(nodes.paragraph)
        heading = opening.next_node(nodes.strong) if opening else None
        if not (opening and heading and opening.astext().startswith(heading.astext())):
            continue
        words = heading.astext().rstrip(".").split()
        if words[0] not in KINDS:
            continue
        opening.remove(heading)
        title = nodes.title("", heading.astext().rstrip("."))
        body = [child for child in quote.children if child.astext().strip()]
        block = nodes.admonition("", title, *body, classes=["ds-block", words[0].lower()])
        if words[1:] and words[1][0].isdigit():
            block["ids"].append(nodes.make_id("-".join(words[:2])))
        quote.replace_self(block)


def link_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Give each tagged equation an anchor, and link the mentions on its own page."""
    anchors = {}
    for equation in doctree.findall(nodes.math_block):
        if tag := TAG.search(equation.astext()):
            anchors[tag[1]] = nodes.make_id(f"equation-{tag[1]}")
            equation["ids"].append(anchors[tag[1]])
    for text in list(doctree.findall(nodes.Text)):
        pieces = EQUATION.split(text.astext())
        if isinstance(text.parent, nodes.paragraph) and len(pieces) > 1:
            linked: list[nodes.Node] = [nodes.Text(pieces[0])]
            for number, after in zip(pieces[1::2], pieces[2::2], strict=True):
                label = f"({number})"
                here = number in anchors
                linked.append(
                    nodes.reference("", label, refid=anchors[number]) if here else nodes.Text(label)
                )
                linked.append(nodes.Text(after))
            text.parent.replace(text, linked)


def bind_punctuation(app: Sphinx, doctree: nodes.document) -> None:
    """Keep a comma or full stop on the same line as the formula before it, and so a proof's ∎."""
    for text in list(doctree.findall(nodes.Text)):
        if text.endswith(" ∎"):
            text.parent.replace(text, nodes.Text(text[:-2] + "\N{NO-BREAK SPACE}∎"))
    for formula in list(doctree.findall(nodes.math)):
        after = formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := PUNCTUATION.match(after)):
            parent = formula.parent
            parent.replace(after, nodes.Text(after[marks.end() :]))
            pair = nodes.inline(
                "", "", formula.deepcopy(), nodes.Text(marks[0]), classes=["ds-bound"]
            )
            parent.replace(formula, pair)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("doctree-read", style_blocks)
    app.connect("doctree-read", link_equations)
    app.connect("doctree-read", bind_punctuation)
    return {"parallel_read_safe": True}
