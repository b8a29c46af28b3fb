"""The two ways in which finforge refuses."""

import copy
import difflib
from collections.abc import Callable, Iterable, Mapping
from typing import Self


class DesignError(Exception):
    """The input is wrong. The message names the key, the value and the fix."""

    def reworded(self, reword: Callable[[str], str]) -> Self:
        """The same refusal, with each of its lines passed through `reword`."""
        error = copy.copy(self)
        error.args = ("\n".join(map(reword, str(self).splitlines())),)
        return error


class UnknownKeyError(DesignError):
    """A key that its table does not have."""


class OverheatedError(DesignError):
    """The heat has no steady state that the models can reach."""


class BuildError(Exception):
    """The input is sound, but the work could not be done."""


def bad_value(key: str, value: object, fix: str) -> DesignError:
    return DesignError(f"{key} = {shown(value)}: {fix}")


def shown(value: object) -> str:
    """A value as it is written in a design file."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, list | tuple):
        text = "[" + ", ".join(map(shown, value)) + "]"
    elif isinstance(value, str):
        text = f'"{value}"'
    else:
        text = str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def described(changes: Mapping[str, object]) -> str:
    """Keys with their values, on one line."""
    return ", ".join(f"{key} = {shown(value)}" for key, value in changes.items())


def suggest(word: object, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or all of them if none is near."""
    options = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), options, n=1)
    return f"did you mean {options[nearest[0]]}?" if nearest else f"use one of {', '.join(options.values())}"
