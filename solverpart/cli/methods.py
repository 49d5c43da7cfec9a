from typing import Any

from solverpart.cli import console
from solverpart.cli.flags import Json
from solverpart.runtime.method import Method
from solverpart.solving.methods import METHODS, refusals
from solverpart.solving.plans.subsolvers import SUBSOLVERS
from solverpart.views.text import paragraph, table


def methods(json: Json = False) -> None:
    """List the methods: what each solves, what it refuses, and its options."""
    if json:
        console.show({"methods": list(map(_facts, METHODS.values())), "subsolvers": SUBSOLVERS})
    else:
        rows = table((f"  {name}", summary) for name, summary in SUBSOLVERS.items())
        subsolvers = f"The subsolvers of auto, for its options skip and only:\n{rows}"
        console.show("\n\n".join([*map(_in_words, METHODS.values()), subsolvers]))


def _facts(method: Method) -> dict[str, Any]:
    return {
        "name": method.name,
        "exact": method.exact,
        "summary": method.summary,
        "problems": list(method.entries),
        "refuses": refusals(method),
        "options": {
            option.name: {"default": option.default, "help": option.help, "choices": option.choices}
            for option in method.options
        },
    }


def _in_words(method: Method) -> str:
    kind = "exact" if method.exact else "heuristic"
    lines = [paragraph(f"{method.name} ({kind}; {', '.join(method.entries)}): {method.summary}")]
    if refused := refusals(method):
        lines.append(paragraph(f"  refuses: {', '.join(refused)}"))
    options = [
        (
            f"  --option {option.name}={str(option.default).lower()}",
            f"{option.help} ({', '.join(option.choices)})" if option.choices else option.help,
        )
        for option in method.options
    ]
    return "\n".join([*lines, *table(options).splitlines()])
