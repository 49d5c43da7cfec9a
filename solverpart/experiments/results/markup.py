"""Jinja templates in HTML, Markdown and LaTeX. Each value that one prints is escaped as text."""

import re
from collections.abc import Callable

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from solverpart.experiments.results.sheets import Winner
from solverpart.model.errors import counted
from solverpart.views.text import printable

# The LaTeX writer of pandas leaves the last six as they are.
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the end of a row, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_ESCAPES: dict[str, Callable[[str], str]] = {
    ".html": str,  # left to autoescaping
    ".md": lambda text: re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text),
    ".tex": lambda text: re.sub("-(?=-)", "-{}", text.translate(str.maketrans(_LATEX))),
}


def render(template: str, suffix: str, **values: object) -> str:
    def escaped(value: object) -> str:
        return value if isinstance(value, Markup) else _ESCAPES[suffix](one_line(str(value)))

    environment = Environment(
        loader=PackageLoader("solverpart.experiments.results"),
        autoescape=suffix == ".html",
        finalize=escaped,
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["counted"] = counted
    environment.tests["winner"] = lambda cell: isinstance(cell, Winner)
    return environment.get_template(f"{template}{suffix}.jinja").render(values)


def one_line(text: str) -> str:
    return printable(re.sub(r"[\t\n]", " ", text))
