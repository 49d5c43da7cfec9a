from typing import Any

from solverpart.cli import console
from solverpart.cli.flags import Json
from solverpart.runtime.method import Method
from solverpart.solving.methods import METHODS
from solverpart.views.text import paragraph, table


def methods(json: Json = False) -> None:
    """List the methods: what each solves, what it refuses, and its options."""
    if json:
        console.show_json({"methods": [_facts(method) for method in METHODS.values()]})
    else:
        console.show("\n\n".join(map(_in_words, METHODS.values())))


def _facts(method: Method) -> dict[str, Any]:
    return {
        "name": method.name,
        "exact": method.exact,
        "summary": method.summary,
        "problems": list(method.entries),
        "refuses": sorted(method.refuses),
        "options": {
            option.name: {"default": option.default, "help": option.help, "choices": option.choices}
            for option in method.options
        },
    }


def _in_words(method: Method) -> str:
    kind = "exact" if method.exact else "heuristic"
    lines = [paragraph(f"{method.name} ({kind}; {', '.join(method.entries)}): {method.summary}")]
    if method.refuses:
        lines.append(paragraph(f"  refuses: {', '.join(sorted(method.refuses))}"))
    options = [
        (
            f"  --option {option.name}={str(option.default).lower()}",
            f"{option.help} ({', '.join(option.choices)})" if option.choices else option.help,
        )
        for option in method.options
    ]
    return "\n".join([*lines, *table(options).splitlines()])
