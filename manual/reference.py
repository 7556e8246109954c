"""docs/reference.md, from the docstrings."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import pvclust_si
from pvclust_si import PvClust, regions

# Most examples begin with these lines, which the page shows once.
_SETUP = """\
>>> from pvclust_si import PvClust, load_lung
>>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
"""
_HEAD = f"""# Reference

Every public name, from its docstring; `make manual` writes this page. All other modules are private. The examples take
those names as imported, and `help()` has one for every name. One that uses `model` without making it
starts with:

```pycon
{_SETUP}```
"""


def public() -> Iterator[tuple[str, Any]]:
    yield "PvClust", PvClust
    members = {name: getattr(PvClust, name) for name in dir(PvClust) if not name.startswith("_")}
    for wanted in (inspect.isroutine, inspect.isdatadescriptor):
        yield from ((f"PvClust.{name}", member) for name, member in members.items() if wanted(member))
    others = [name for name in pvclust_si.__all__ if name not in ("PvClust", "__version__")]
    yield from ((name, getattr(pvclust_si, name)) for name in others)
    yield from ((f"regions.{name}", getattr(regions, name)) for name in regions.__all__)


def _call(name: str, member: Any) -> str:
    if not inspect.isroutine(member):
        return ""
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(member).parameters.values()]
    return f"`{name.rpartition('.')[2]}{inspect.Signature([each for each in parameters if each.name != 'self'])}`\n\n"


def _markdown(docstring: str, *, with_examples: bool) -> str:
    text, _, examples = docstring.replace(_SETUP, "").partition("\n\nExamples\n--------\n")
    text = re.sub(r"\nParameters\n-+\n", "\n", text).replace("``", "`")
    text = re.sub(r"(?m)^([\w, ]+) : (.*)$", r"- **\1** (\2)", text)
    text = re.sub(r"(?m)^(\w+(?:, \w+){2,})$", r"- **\1**", text)
    text = re.sub(r"(?m)^    (?=\S)", "  ", text)
    words, prompt, code = re.sub(r">>> from pvclust_si.*\n", "", examples).partition(">>> ")
    shows_an_answer = any(not line.startswith((">>> ", "... ")) for line in code.splitlines()[1:])
    return f"{text}\n\n{words}```pycon\n{prompt}{code}\n```\n" if with_examples and shows_an_answer else f"{text}\n"


def page() -> str:
    entries = [_HEAD]
    for name, member in public():
        level = "###" if name.startswith("PvClust.") else "##"
        text = _markdown(inspect.getdoc(member) or "", with_examples=not inspect.isdatadescriptor(member))
        entries.append(f"{level} {name}\n\n{_call(name, member)}{text}")
    return "\n".join(entries)
