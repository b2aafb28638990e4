"""Finds the English in the program's source: what is marked for translation, and what is not."""

import ast
import re
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parents[2] / "stellwerk"
_FIELD = re.compile(r"\{\{|\}\}|\{([\w.\[\]]*)(?:![a-z])?(:[^{} ]*)?\}")
# SQL, markup, style sheets, date formats and layouts.
_MACHINE = re.compile(
    r"^\s*(SELECT|INSERT|CREATE|PRAGMA|BEGIN|CASE|UPDATE|DELETE|WITH|FROM|WHERE|AND|<|\(\?)"
    r'|\w="|\{\{\s[\w-]+: [^}]*;|hh:mm|%H:%M|^format: \d|^\{\{\w+: .*\}\}$'
)
_UNITS = re.compile(r"\b(km/h|km|min|mm|cm|ms|mA|kWh|kW|kN|px|[HV][pr] \d|[KZ]s \d\w?|Sh 1)\b")
# Calls whose arguments are read by programs or programmers alone.
_SILENT = re.compile(
    r"compile|exception|execute|cast|TypeVar|partition|setStyleSheet|QKeySequence|setObjectName|setStyle"
    r"|no_such|_unknown|(Assertion|FrozenInstance|NotImplemented|Type|Key)Error"
)


class Text(NamedTuple):
    context: str
    english: str
    where: str


def shape(template):
    """Without the names of its fields, which a translation is free to choose."""
    return _FIELD.sub(lambda found: found[0] if found[1] is None else "{}", template).strip()


@cache
def _tree(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def _where(path, node):
    return f"{path.relative_to(PACKAGE.parent).as_posix()}:{node.lineno}"


def _called(node):
    return (
        getattr(node.func, "id", None) or getattr(node.func, "attr", "") if isinstance(node, ast.Call) else ""
    )


def _is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _marked_arguments(node):
    count = {"tr": 1, "later": 1, "trn": 2, "trc": 2}.get(_called(node), 0)
    arguments = node.args[:count] if count else []
    return [part for a in arguments for part in ((a.body, a.orelse) if isinstance(a, ast.IfExp) else (a,))]


@cache
def _nodes(path):
    """The calls and the constants."""
    nodes = [_tree(path)]
    for node in nodes:  # grows
        nodes += _children(node)
    return [node for node in nodes if type(node) in (ast.Call, ast.Constant)]


def _children(node):
    if type(node) in (ast.Name, ast.Constant):
        return []
    values = (part for value in vars(node).values() for part in (value if type(value) is list else (value,)))
    return [value for value in values if isinstance(value, ast.AST)]


def marked(path):
    for node in _nodes(path):
        texts = [part.value for part in _marked_arguments(node) if _is_text(part)]
        context = texts.pop(0) if _called(node) == "trc" else ""
        yield from (Text(context, text, _where(path, node)) for text in texts)


def open_contexts(path):
    """Those in which ``trc`` is given a variable, such as the value of an enum."""
    calls = (node for node in _nodes(path) if _called(node) == "trc")
    return {call.args[0].value for call in calls if not _is_text(call.args[1])}


def things_that_may_not_exist(path):
    """The ``what`` of 'There is no {what} "{name}".'"""
    for node in _nodes(path):
        if _called(node) in ("no_such", "_unknown") and node.args and _is_text(node.args[0]):
            yield Text("no", node.args[0].value, _where(path, node))


def given_to(path, function):
    calls = (node for node in _nodes(path) if _called(node) == function)
    return {part.value for call in calls for part in call.args if _is_text(part)}


def all_strings(path):
    return [node.value for node in _nodes(path) if _is_text(node)]


@cache
def unmarked(path):
    """As templates. An f-string that chooses between words gives one for each choice."""
    constants = {
        node.targets[0].id: node.value
        for node in _tree(path).body
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name) and _is_text(node.value)
    }
    return [
        Text("", _named_once(template.replace("{{}}", "{}")), _where(path, node))
        for node in _strings(_tree(path))
        for template in dict.fromkeys(_templates(node, constants))
        if _is_prose(template)
    ]


def _strings(node):
    if type(node) is ast.Name:
        return
    if _is_text(node) or isinstance(node, ast.JoinedStr):
        yield node
    elif not (isinstance(node, ast.Assert) or (isinstance(node, ast.Expr) and _is_text(node.value))):
        if _SILENT.fullmatch(_called(node)):
            yield from _strings(node.func)
            return
        skipped = [
            *_marked_arguments(node),
            getattr(node, "annotation", None),
            getattr(node, "returns", None),
        ]
        if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "__all__":
            return
        for child in _children(node):
            if isinstance(child, ast.JoinedStr) or child not in skipped:
                yield from _strings(child)


def _is_prose(template):
    bare = _UNITS.sub("", _FIELD.sub("\0", template))
    worded = " " in bare and re.search("[A-Za-z][a-z]", bare)
    return bool(worded or re.fullmatch(r"&?[A-Z][a-z]{2,}[.…]?", bare)) and not _MACHINE.search(template)


def _templates(node, constants, spec=""):
    match node:
        case ast.Constant(str(text)):
            is_template = not re.search("[{}]", _FIELD.sub("", text))
            return [text if is_template else _escaped(text)]
        case ast.JoinedStr(parts):
            choices = [[_escaped(p.value)] if _is_text(p) else _templates(p, constants) for p in parts]
            return ["".join(choice) for choice in product(*choices)]
        case ast.FormattedValue(value, _, form):
            spec = "".join(part.value for part in form.values if _is_text(part)) if form else ""
            return _templates(value, constants, spec)
        case ast.Name(name) if name in constants:
            return _templates(constants[name], {})
        case ast.IfExp(_, one, other) | ast.BoolOp(ast.Or(), [one, other]):
            return _templates(one, constants, spec) + _templates(other, constants, spec)
    names = re.findall(r"[A-Za-z]\w*", re.sub(r"'[^']*'", "", ast.unparse(node))) or ["value"]
    return [f"{{{names[-1].lower()}{spec and ':'}{spec}}}"]


def _escaped(text):
    return text.replace("{", "{{").replace("}", "}}")


def _named_once(template):
    """``{0.train.name}`` becomes ``{name}``, and a second ``{name}`` becomes ``{name2}``."""
    seen = []

    def renamed(found):
        if found[1] is None:
            return found[0]
        seen.append(name := found[1].rpartition(".")[2] or "value")
        return f"{{{name}{seen.count(name) if seen.count(name) > 1 else ''}{found[2] or ''}}}"

    return _FIELD.sub(renamed, template)
