"""Running slang: the syntax, the choice of the top module, and its messages as ours."""

import re
from typing import Any

import pyslang

from solverpart.formats import sizes
from solverpart.formats.building import chosen
from solverpart.formats.hierarchy import flatten
from solverpart.formats.text import Source
from solverpart.formats.verilog.modules import Modules
from solverpart.model.errors import InputError, counted, some_of
from solverpart.model.netlist import Netlist

_slang: Any = pyslang
# Netlists from other tools break these rules of the language, with no doubt about the wiring.
_LENIENT = (
    "IgnoreUnknownModules",
    "AllowUseBeforeDeclare",
    "AllowMergingAnsiPorts",
    "AllowUnnamedGenerate",
)
_DOUBTFUL = (_slang.Diags.Redefinition, _slang.Diags.DuplicateDefinition)
_MOST_MACRO_TEXT = 2**24
_MOST_OPERATORS = 3_000
_NOT_CODE = re.compile(r'//.*|/\*[\s\S]*?(?:\*/|\Z)|"(?:[^"\\\n]|\\.)*+"?|\\\S+')
_OPERATOR = re.compile(r"[-+*/%&|^<>=?]+|[\w\]]\.|\]\s*\[")


def netlist_in(source: Source, top: str | None) -> Netlist:
    _require_small_macros(source.text)
    _require_short_chains(source)
    tree = _syntax(source.text)
    compilation = _compiled(tree, None)
    defined = [d.name for d in compilation.getDefinitions() if d.kind.name == "Definition"]
    roots = {instance.name: instance for instance in compilation.getRoot().topInstances}
    modules = Modules(source, tree.sourceManager)
    wired = [
        name
        for name, instance in roots.items()
        if len(roots) == 1 or modules.is_structural(instance)
    ]
    wired = wired or [name for name, instance in roots.items() if modules.is_generated(instance)]
    name = chosen(top, wired or roots or defined, defined, "module")
    if list(roots) != [name]:
        compilation = _compiled(tree, name)
    instances = compilation.getRoot().topInstances
    errors = [one for one in compilation.getAllDiagnostics() if _is_error(one)]
    definitions = {one.name: one.syntax for one in compilation.getDefinitions()}
    if errors and instances:
        read = modules.designs_under(instances[0])
        unread = [syntax.sourceRange for name, syntax in definitions.items() if name not in read]
        errors = [one for one in errors if one.code in _DOUBTFUL or not _lies_in(one, unread, tree)]
    _require_no_error(tree, errors)
    if not instances:
        raise InputError(f"{name} cannot be the top module")
    key = modules.add(instances[0], is_top=True)
    unused = definitions.keys() - modules.expanded
    modules.by_key[key].definitions = {name: str(definitions[name]).strip() for name in unused}
    if collapsed := modules.collapsed:
        cause = f"{counted(len(collapsed), 'module')} of several statements and no instances"
        cause = f"{cause} count as one element each time, like library cells: {some_of(collapsed)}"
        source.warn(cause, min(collapsed.values()))
    return flatten(source, "verilog", modules.by_key, key, name)


def _is_error(diagnostic: Any) -> bool:
    return bool(diagnostic.isError() or diagnostic.code in _DOUBTFUL)


def _lies_in(diagnostic: Any, ranges: list[Any], tree: Any) -> bool:
    """The body of a cell model is never read, so it may refer to what the file lacks."""
    place = tree.sourceManager.getFullyExpandedLoc(diagnostic.location).offset
    return any(one.start.offset <= place < one.end.offset for one in ranges)


def _syntax(text: str) -> Any:
    """Try SystemVerilog, then Verilog, in which `bit`, `do` and `logic` are names."""
    preprocessor, parser = _slang.parsing.PreprocessorOptions(), _slang.parsing.ParserOptions()
    preprocessor.maxIncludeDepth = 0
    parser.maxRecursionDepth = sizes.MAX_NESTING
    options = _slang.Bag([preprocessor, parser])
    failures = []
    for prefix in ("", '`begin_keywords "1364-2005" '):
        tree = _slang.syntax.SyntaxTree.fromFileInMemory(
            prefix + text, _slang.SourceManager(), "source", "", options
        )
        try:
            _require_no_error(tree, tree.diagnostics)
        except InputError as error:
            failures.append(error)
        else:
            return tree
    raise max(failures, key=lambda error: error.line or 0)


def _compiled(tree: Any, top: str | None) -> Any:
    options = _slang.ast.CompilationOptions()
    flags = _slang.ast.CompilationFlags
    options.flags = flags(sum(getattr(flags, name).value for name in _LENIENT))
    options.maxInstanceDepth = sizes.MAX_NESTING + 1
    options.defaultTimeScale = _slang.TimeScale()
    if top is not None:
        options.topModules = {top}
    compilation = _slang.ast.Compilation(_slang.Bag([options]))
    compilation.addSyntaxTree(tree)
    return compilation


def _require_no_error(tree: Any, diagnostics: Any) -> None:
    manager = tree.sourceManager
    for diagnostic in diagnostics:
        if _is_error(diagnostic):
            cause = _slang.DiagnosticEngine(manager).formatMessage(diagnostic)
            if diagnostic.code == _slang.Diags.ExceededMaxIncludeDepth:
                cause = "`include is not followed: join the files into one"
            line = manager.getLineNumber(manager.getFullyExpandedLoc(diagnostic.location))
            raise InputError(cause, line=line or None)


def _require_small_macros(text: str) -> None:
    """Macros that use each other can grow exponentially, and slang would expand them all."""
    bodies: dict[str, str] = {}
    for name, body in re.findall(r"`define[ \t]+(\w+)((?:.*\\\n)*.*)", text):
        bodies[name] = bodies.get(name, "") + body
    lengths: dict[str, int] = {}

    def length(name: str, depth: int) -> int:
        sizes.require_at_most(depth, sizes.MAX_NESTING, "levels of macros")
        if name not in lengths:
            lengths[name], body = 0, bodies.get(name, "")
            inner = (length(used, depth + 1) for used in re.findall(r"`(\w+)", body))
            lengths[name] = len(body) + sum(inner)
        return lengths[name]

    for name in bodies:
        sizes.require_at_most(length(name, 0), _MOST_MACRO_TEXT, f"characters in macro {name}")


def _require_short_chains(source: Source) -> None:
    """slang recurses once for each operator in `a & b & c ...`, and would overflow the stack."""
    code = _NOT_CODE.sub(lambda found: "\n" * found[0].count("\n") or " ", source.text)
    line = 1
    for statement in code.split(";"):
        line += statement.count("\n")
        if len(statement) > _MOST_OPERATORS:
            count = len(_OPERATOR.findall(statement))
            sizes.require_at_most(count, _MOST_OPERATORS, "operators in one statement", line)
