"""What must be known of the text of a user's SELECT."""

import re

from .dialects import Driver

PART = r"""(?:[^\W\d][\w$]*|"(?:[^"]|"")+"|`[^`]+`|\[[^\]]+\])"""
NAME = re.compile(rf"{PART}(?:\.{PART})*")
INERT = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/""", re.S)
"""Text, quoted names and comments."""
QUERY = re.compile(r"[\s(]*(select|with|values|from|table)\b", re.I)
STAR = re.compile(r"(?is)(\bselect|\bdistinct|\ball|[,.])\s*\*|^\s*(table|from)\b(?!.*\bselect\b)")


def code_of(text: str) -> str:
    """With blanks for the comments, and for what is in quotes."""
    return INERT.sub(lambda x: (" " if x[0][0] in "-/" else "_") * len(x[0]), text)


def checked(name: str, text: object) -> str:
    """Without the semicolons and comments at its end."""
    if not isinstance(text, str):
        raise TypeError(f"{name} must be the name of a table or a SELECT, got {text!r}")
    if not (text := text[: len(code_of(text).rstrip("; \t\r\n"))].strip()):
        raise ValueError(f"{name} is empty; give the name of a table, or a SELECT")
    return text


def is_select(text: str) -> bool:
    return not NAME.fullmatch(text) and bool(QUERY.match(code_of(text)))


def lists_its_columns(text: str) -> bool:
    """Whether it is a SELECT with no * outside its brackets."""
    code, n_cut = code_of(text).strip(), 1
    while re.fullmatch(r"\((?s:.*)\)", code) and QUERY.match(code) and "union" not in code.lower():
        code = code[1:-1].strip()
    while n_cut:
        code, n_cut = re.subn(r"\([^()]*\)", "_", code)
    return is_select(text) and not STAR.search(code)


def escaped(text: str, driver: Driver) -> str:
    """A driver that formats takes % for its own as soon as there are parameters."""
    if driver.doubles == "outside quotes":
        return re.sub(rf"{INERT.pattern}|%", lambda x: x[0] * (1 + (x[0] == "%")), text, flags=re.S)
    return text.replace("%", "%%") if driver.doubles == "everywhere" else text


def own_parameters(
    text: str, parameters: list[object] | dict[str, object], driver: Driver
) -> object:
    """Those for which a second statement has placeholders."""
    code = code_of(text)
    if isinstance(parameters, dict):
        named = set(re.findall(r"(?:[:@$]|%\()(\w+)", code))
        return {key: value for key, value in parameters.items() if key in named}
    marks = r"%[sbt]" if "%" in driver.by_position else r"\?|[$:]\d"
    return parameters if re.search(marks, code) else []
