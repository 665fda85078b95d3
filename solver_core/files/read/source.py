"""A file's bytes and text: the one place that applies the size limit and decodes."""

import codecs
import gzip
import io
import os
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

from solver_core.errors import InputError
from solver_core.files.signature import Signature, find_signature
from solver_core.values.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HEAD_BYTES = 65_536
_MOST_INCLUDES = 1000


@dataclass(frozen=True)
class Source:
    path: Path
    content: bytes
    """Unpacked, if the file is compressed with gzip."""
    files: list[Path]
    """This file, and all that were read because of it."""

    @cached_property
    def text(self) -> str:
        return decode(self.content)

    @cached_property
    def head(self) -> str:
        """The start of the text, which is enough to tell the format."""
        return decode(self.content[:_HEAD_BYTES])

    @cached_property
    def signature(self) -> Signature | None:
        """The signature of a mesh that CRAFEM has exported, and else None."""
        is_wide = b"\0" in self.content[:4] and not self.is_binary  # Saved again as UTF-16.
        return find_signature(self.text.encode() if is_wide else self.content)

    @property
    def suffix(self) -> str:
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    @property
    def is_binary(self) -> bool:
        return re.search(r"[\x00-\x08]", self.head) is not None

    def sibling(self, name: str) -> "Source | None":
        """Load the file of that name, in upper or lower case, if it is in the same folder."""
        path = self._beside(name)
        return load(path, self.files) if path else None

    def linked(self, name: str) -> "Source":
        """Load a file that this one refers to."""
        return load(self.linked_path(name), self.files)

    def linked_path(self, name: str) -> Path:
        """Find a file that this one refers to.

        A path from another machine is no use here, but the file may have moved with this one.
        """
        relative = PureWindowsPath(name)
        path = self.path.parent / relative.as_posix()
        is_there = not relative.drive.startswith("\\") and os.path.isfile(path)  # noqa: PTH113
        if not (found := path if is_there else self._beside(relative.name)):
            raise InputError(f"It needs {name[:200]} in the same folder.")
        self.files.append(found)
        return found

    def _beside(self, name: str) -> Path | None:
        if os.path.isfile(exact := self.path.parent / name):  # noqa: PTH113 (is_file may raise)
            return exact
        alike = (path for path in self.path.parent.iterdir() if path.name.lower() == name.lower())
        return next(alike, None)

    def check_size(self, limit: int, kind: str) -> None:
        if len(self.content) > limit:
            raise _too_large(limit, kind)


def load(path: Path, files: list[Path]) -> Source:
    try:
        if not path.is_file():
            raise InputError("It is not a file." if path.exists() else "There is no such file.")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(MAX_FILE_BYTES, "a file")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    if content.startswith(b"\x1f\x8b\x08"):
        try:
            with gzip.open(io.BytesIO(content)) as packed:
                content = packed.read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("It is damaged: gzip cannot unpack it.") from None
    files.append(path)
    source = Source(path, content, files)
    source.check_size(MAX_FILE_BYTES, "a file")
    return source


def decode(content: bytes) -> str:
    """Decode `content` to text, with "\\n" for every kind of line end.

    What is not Unicode is taken as Windows-1252 unless it declares otherwise. A wrong guess can
    garble a name but no number, since code pages agree on ASCII.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    for zeros, name in ((content[1:400:2], "utf-16-le"), (content[0:400:2], "utf-16-be")):
        if encoding is None and zeros.count(0) > 0.8 * len(zeros):
            encoding = name
    try:
        text = content.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", content)
        try:
            text = content.decode(declared[1].decode() if declared else "cp1252", "replace")
        except LookupError:
            text = content.decode("cp1252", "replace")
    text = re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
    return text.replace("\ufeff", "").rstrip("\x1a")


def with_includes(source: Source, pattern: str, notices: list[str]) -> str:
    """Return the text, with each match of `pattern` replaced by the file that its group 1 names."""
    count, size = 0, len(source.content)

    def expanded(own: Source, depth: int) -> str:
        def included(match: re.Match[str]) -> str:
            nonlocal count, size
            if (count := count + 1) > _MOST_INCLUDES or depth > 20:
                raise InputError("Its files include each other without end.")
            for start in (source, own):
                with suppress(InputError):
                    path = start.linked_path(match[1])
                    break
            else:
                notices.append(f"The file {match[1][:200]}, which it includes, is missing.")
                return ""
            member = load(path, source.files)
            if (size := size + len(member.content)) > MAX_FILE_BYTES:
                raise _too_large(MAX_FILE_BYTES, "a file with those that it includes")
            return expanded(member, depth + 1)

        return re.sub(pattern, included, own.text)

    return expanded(source, 0)


def plain_xml(text: str) -> str:
    """Refuse XML that is unsafe to parse, and drop the declaration of its former encoding."""
    if "<!ENTITY" in text:
        raise InputError("It declares XML entities, which CRAFEM does not expand.")
    return re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text)


def xml_root(text: str) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(plain_xml(text))
    except ElementTree.ParseError as error:
        raise InputError(f"It is not well-formed XML: {error}.") from None


def _too_large(limit: int, kind: str) -> InputError:
    return InputError(f"It is larger than {limit // 10**6:,} MB, which is the limit for {kind}.")
