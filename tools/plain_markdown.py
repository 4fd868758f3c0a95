"""Rewrite MyST's blocks in the Markdown that Jupyter and VS Code both show."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from plain_links import INLINE, Target, slug

FENCE = re.compile(r"\s*(:{3,}|`{3,})\s*(?:\{([\w:-]+)\})?\s*(.*)")
OPTION = re.compile(r"\s*:([\w-]+):\s*(.*)")
LABEL = re.compile(r"\(([\w:.-]+)\)=\s*")
HEADING = re.compile(r"(#+) +(.+)")
EQUATION = re.compile(r"\$\$((?:(?!\$\$).)+)\$\$(?: *\(([\w:.-]+)\))?", re.DOTALL)
WRAPPERS = {"div", "container", "grid", "grid-item", "tab-set", "only", "margin", "epigraph"}


def until(fence: str, lines: Iterator[str]) -> list[str]:
    """Take the lines up to the one that closes the fence."""
    return list(takewhile(lambda line: not re.fullmatch(rf"\s*{fence}{fence[0]}*\s*", line), lines))


def on_one_line(match: re.Match) -> str:
    """Keep a formula or a link from wrapping, or Jupyter would read the next ">" as part of it."""
    return match[0] if match["ticks"] else re.sub(r"\s*\n\s*", " ", match[0])


def quoted(head: str, body: str) -> str:
    """Set a block apart. HTML could also fold it, but jupyterlab-myst sets no TeX inside HTML."""
    lines = INLINE.sub(on_one_line, f"{head}\n\n{body}").strip().split("\n")
    return "\n".join(f"> {line}".rstrip() for line in lines)


@dataclass
class Page:
    """Convert a page's cells in order, numbering their parts and noting their labels."""

    name: str
    chapter: str = ""
    targets: dict[str, Target] = field(default_factory=dict)
    counts: Counter = field(default_factory=Counter)

    def number(self, kind: str) -> str:
        self.counts[kind] += 1
        return f"{self.chapter}.{self.counts[kind]}".lstrip(".")

    def anchor(self, label: str | None, name: str, number: str = "", prefix: str = "") -> str:
        if not label:
            return ""
        anchor = prefix + re.sub(r"[^a-z0-9]+", "-", label.lower())
        self.targets[label] = Target(self.name, anchor, name, number)
        return f'<a id="{anchor}"></a>'

    def caption(self, kind: str, text: str, label: str | None) -> str:
        number = self.number(kind)
        return f"{self.anchor(label, f'{kind} {number}', number)}**{kind} {number}.** {text}"

    def equation(self, match: re.Match) -> str:
        tex, label = match.groups()
        if not label:
            return match[0]
        number = self.number("equation")
        anchor = self.anchor(label, f"({number})", number, "equation-")
        return f"\n{anchor}\n\n$$\n{tex.strip()} \\tag{{{number}}}\n$$\n"

    def heading(self, match: re.Match, labels: list[str]) -> str:
        hashes, title = match.groups()
        anchors = "".join(self.anchor(label, title) for label in labels)
        if hashes == "#":
            self.targets.setdefault(self.name, Target(self.name, "", title, self.chapter))
        else:
            anchor = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")
            self.targets[f"{self.name}#{slug(title)}"] = Target(self.name, anchor, title)
            anchors += f'<a id="{anchor}"></a>'
        return f"\n{anchors}\n\n{match[0]}"

    def statement(self, kind: str, title: str, options: dict[str, str], body: str) -> str:
        """A theorem, an exercise or the like."""
        numbered = kind != "Proof" and "nonumber" not in options
        number = self.number(kind) if numbered else ""
        name = f"{kind} {number}".strip()
        anchor = self.anchor(options.get("label"), name if numbered else title or name, number)
        head = f"{name} ({title})" if title else name
        return quoted(f"{anchor}**{head}.**", self.convert(body))

    def directive(self, kind: str, title: str, lines: list[str]) -> str:
        options = {m[1]: m[2] for m in takewhile(bool, map(OPTION.fullmatch, lines)) if m}
        body, label = "\n".join(lines[len(options) :]), options.get("name", options.get("label"))
        if kind.startswith("prf:") or kind in ("exercise", "exercise-start"):
            kind = kind.removeprefix("prf:").removesuffix("-start")
            return self.statement(kind.capitalize(), title, options, body)
        if kind == "glossary":
            for term in re.findall(r"(?m)^[^\s:].*", body):
                anchor = "term-" + re.sub(r"[^A-Za-z0-9.]+", "-", term).strip("-")
                self.targets[f"term {term.strip().lower()}"] = Target(self.name, anchor, term)
        if kind in ("code", "code-block"):
            return f"```{title}\n{body}\n```"
        if kind == "math":
            return self.convert(f"$$\n{title}{body}\n$$" + (f" ({label})" if label else ""))
        if kind in ("raw", "solution-end", "exercise-end"):
            return body
        body = self.convert(body)
        if kind in ("figure", "image"):
            caption = self.caption("Figure", body, label) if kind == "figure" else ""
            return f"![{options.get('alt', '')}]({title})\n\n{caption}"
        if kind == "table":
            return f"{self.caption('Table', title, label)}\n\n{body}"
        if kind == "solution-start":
            return "**Solution.**"
        if kind in WRAPPERS:
            return body
        if kind == "solution":
            return quoted("**Solution.**", body)
        if kind not in ("admonition", "dropdown", "tab-item", "card", "grid-item-card", "topic"):
            body, title = f"{title}\n{body}", {"seealso": "See also"}.get(kind, kind.capitalize())
        return quoted(f"{self.anchor(label, title)}**{title}**", body)

    def blocks(self, text: str) -> Iterator[str]:
        """Yield the converted blocks, and between them the lines of prose as they are."""
        lines, labels = iter(text.split("\n")), []
        for line in lines:
            if label := LABEL.fullmatch(line):
                labels.append(label[1])
                continue
            if heading := HEADING.fullmatch(line):
                yield self.heading(heading, labels)
                labels = []
                continue
            if labels and line.strip():
                yield "\n" + "".join(self.anchor(label, "here") for label in labels) + "\n"
                labels = []
            if not (opening := FENCE.fullmatch(line)):
                yield line
                continue
            fence, kind, title = opening.groups()
            inside = until(fence, lines)
            if kind or fence[0] == ":":
                yield f"\n{self.directive(kind or 'div', title.strip(), inside)}\n"
            else:
                yield "\n".join([line, *inside, fence])
        yield "".join(self.anchor(label, "here") for label in labels)

    def convert(self, text: str) -> str:
        text = "\n".join(self.blocks(EQUATION.sub(self.equation, text)))
        return re.sub(r"\n{3,}", "\n\n", text).strip()
