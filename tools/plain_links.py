"""Find what the book's labels name, and write references to them as plain Markdown links."""

import posixpath
import re
from base64 import b64encode
from dataclasses import dataclass
from html import escape
from mimetypes import guess_type
from pathlib import Path
from typing import NamedTuple

INLINE = re.compile(
    r"\{(?P<role>[\w:-]+)\}`(?P<content>[^`]+)`"
    r"|(?P<ticks>`+).+?(?P=ticks)|\$\$.+?\$\$|(?<!\\)\$[^$]+\$"  # code and TeX hold no links
    r"|(?P<image>!?)\[(?P<text>(?:[^\[\]]|\[[^\]]*\])*)\]\((?P<address>[^()\s]+)\)",
    re.DOTALL,
)


class Target(NamedTuple):
    page: str  # such as notebooks/08_dissimilarity
    anchor: str  # the id on the site, and in the notebook
    name: str  # what a reference with no text of its own says
    number: str = ""


def slug(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@dataclass
class Links:
    """The references of one chapter. Without the site's address, only chapters can be reached."""

    root: Path
    page: str
    targets: dict[str, Target]  # by label, by page, and by page#heading
    site: str | None

    def link(self, text: str, target: Target | None) -> str:
        if target is None:
            return text
        fragment = f"#{target.anchor}" if target.anchor else ""
        if target.page == self.page and fragment:
            return f"[{text}]({fragment})"
        if self.site:
            return f"[{text}]({self.site.rstrip('/')}/{target.page}.html{fragment})"
        folder, _, name = target.page.partition("/")
        return f"[{text}]({name}.ipynb{fragment})" if folder == "notebooks" else text

    def from_root(self, path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(self.page), path)).lstrip("/")

    def find(self, address: str) -> Target | None:
        path, _, fragment = address.partition("#")
        page = re.sub(r"\.(py|md|ipynb)$", "", self.from_root(path)) if path else self.page
        keys = [fragment, f"{page}#{fragment}", page] if fragment else [path, page]
        return next((self.targets[key] for key in keys if key in self.targets), None)

    def picture(self, path: str, alt: str) -> str:
        """Put the picture inside the notebook, which travels without the book's files."""
        if "://" not in path:
            data = b64encode((self.root / self.from_root(path)).read_bytes()).decode()
            path = f"data:{guess_type(path)[0]};base64,{data}"
        return f'<img src="{path}" alt="{escape(alt)}">'

    def role(self, role: str, content: str) -> str:
        titled = re.fullmatch(r"(.+?)\s*<([^<>]+)>", content, re.DOTALL)
        text, key = titled.groups() if titled else ("", content)
        if role == "math":
            return f"${content}$"
        if role == "term":
            term = " ".join(key.lower().split())
            return self.link(text or key, self.targets.get(f"term {term}"))
        if role.removeprefix("py:") in ("func", "class", "meth", "attr", "mod", "obj"):
            return f"`{text or (key.split('.')[-1] if key.startswith('~') else key)}`"
        target = self.find(key) if role in ("ref", "numref", "eq", "prf:ref", "doc") else None
        if target is None:
            return text or key
        text = text.replace("%s", target.number).replace("{number}", target.number)
        return self.link(text or target.name, target)

    def replace(self, match: re.Match) -> str:
        text, address = match["text"], match["address"]
        if match["role"]:
            return self.role(match["role"], match["content"])
        if address is None or (re.match(r"https?:|mailto:", address) and not match["image"]):
            return match[0]
        if match["image"]:
            return self.picture(address, text)
        target = self.find(address)
        return self.link(self.resolve(text) or (target.name if target else address), target)

    def resolve(self, text: str) -> str:
        return INLINE.sub(self.replace, text)
