"""The command's messages and help in Python's terms: keywords for flags, and indices for line numbers."""

import functools
import re

from ._schema import ENGINE, KEYWORD_OF_FIELD, PROBLEMS, Option

_QUOTED = r'"(?:[^"\\]|\\.)*"'
# Users' text is quoted, and commands stand in backticks. Both are matched only to be passed over.
_FLAG = re.compile(
    rf"{_QUOTED}|`equigraph [^`]*`|(?<![\w-])--(?P<flag>[a-z][a-z-]*)(?: (?P<word>{_QUOTED}|[^\s;)]*[^\s;),.:]))?"
)
_RANGE = re.compile(r"(\S+)=(\d+)\.\.(\d+)")
_PHRASES = {
    "; `run --rejects FILE` keeps them all": "; an Engine's `rejects` keeps them all",
    " [default: skip in run and replay, else stop]": " [default: stop]",
    "an update without its intervals; save it with --full": "an update without its intervals; ask with full=True",
    "a result saved with --json": "an earlier result",
    ", one on each line": "",
    "ay repeat": "ay be several",
    "expected usize": "expected a whole number from 0",
    "expected f64": "expected a number",
}
_LITTLE_WORDS = {"a", "and", "as", "for", "one", "or", "such"}


@functools.cache
def _options(name: str) -> list[Option]:
    nodes = {"nodes": Option("nodes", "", "")}
    return [options[name] for options in (*PROBLEMS.values(), ENGINE, nodes) if name in options]


def _value(options: list[Option], word: str) -> str | None:
    """The word after a flag as a Python value, unless it is the next word of the sentence."""
    listed = {choice for option in options for choice, _ in option.choices}
    for option in options:
        listed.update(set(re.findall(r"[\w-]+", option.help.partition(": ")[2])) - _LITTLE_WORDS)
    if word in ("yes", "no"):
        return str(word == "yes")
    if _RANGE.fullmatch(word):
        return _RANGE.sub(r'{"\1": (\2, \3)}', word)
    if re.fullmatch(rf"-?[\d.]+|{_QUOTED}", word):
        return word
    if word.isupper():
        return "..."
    return f'"{word}"' if word in listed or re.search(r"[=,%:]|^\d", word) else None


def _keyword(match: re.Match[str]) -> str:
    field, word = (match["flag"] or "").replace("-", "_"), match["word"]
    name = KEYWORD_OF_FIELD.get(field, field)
    if not (options := _options(name)):
        return match[0]
    if options[0].annotation == "bool":
        name += "=True"
    elif value := word and _value(options, word):
        return f"{name}={value}"
    else:
        name = f"`{name}`"
    return f"{name} {_FLAG.sub(_keyword, word)}" if word else name


def reword(text: str) -> str:
    """`give --columns src,dst` becomes `give columns="src,dst"`, and `<edges>:3:` becomes `edges[2]:`."""
    for phrase, replacement in _PHRASES.items():
        text = text.replace(phrase, replacement)
    text = re.sub(r"^(<(?:edges|nodes|events)>.*) \(JSON Lines\)$", r"\1", text)
    text = re.sub(r"^(from|to)(?=: expected)", lambda field: KEYWORD_OF_FIELD[field[1]], text)
    text = re.sub(r"^<(edges|nodes|events)>(?::(\d+))?", lambda m: f"{m[1]}[{int(m[2]) - 1}]" if m[2] else m[1], text)
    text = re.sub(r"'(--[a-z-]+)(?: <[^']*)?'", r"\1", text)
    return _FLAG.sub(_keyword, text)


def help_of(option: Option) -> str:
    """An option's help."""
    help, placeholder = _RANGE.sub(r'{"\1": (\2, \3)}', reword(option.help)), option.placeholder
    if len(placeholder) == 1:
        return re.sub(rf"\b{placeholder}\b", "this", help)
    if ":" in placeholder and placeholder.partition(":")[2] not in help and "|" in placeholder:
        return f"{help}: " + ", ".join(f'"{spelling}"' for spelling in placeholder.split("|"))
    return help


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
