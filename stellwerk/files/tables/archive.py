"""Unpacks the ZIP archive of a workbook, and refuses one that would exhaust whatever parses it."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from stellwerk.files import limits
from stellwerk.model.errors import UserError

_NO_MARKS = bytes(set(range(256)) - set(b"<\1"))


def unpacked(raw: bytes, where: str) -> BytesIO:
    """The same archive without compression, so that no part can be larger than it claims.

    Raises UserError, or whatever ``zipfile`` raises.
    """
    plain, tags = BytesIO(), 0
    with ZipFile(BytesIO(raw)) as archive, ZipFile(plain, "w") as copy:
        if "content.xml" in archive.namelist():
            raise UserError(f"{where}: is an OpenDocument file. Save it as XLSX or CSV.")
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.MAX_UNPACKED:
            raise UserError(f"{where}: is larger than {limits.MAX_UNPACKED // 1_000_000} MB when unpacked.")
        if len(members) > limits.MAX_PARTS:
            raise UserError(f"{where}: has more than {limits.MAX_PARTS:,} parts.")
        for member in members:
            if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others unpack all at once
                raise BadZipFile(member.filename)
            with archive.open(member) as part:
                content = part.read(member.file_size + 1)
            if content.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<"):
                tags += _tags(content.replace(b"\0", b""), where)
            if tags > limits.MAX_VALUES:
                raise UserError(f"{where}: {limits.TOO_MANY_VALUES}")
            copy.writestr(member.filename, content)
    return plain


def _tags(xml: bytes, where: str) -> int:
    """How many it opens. Raises UserError for entities and for deep nesting."""
    if b"<!ENTITY" in xml:
        raise UserError(f"{where}: defines XML entities, which no spreadsheet does.")
    marks = xml.replace(b"</", b"\1").replace(b"/>", b"\1").translate(None, _NO_MARKS)
    if b"<" * (limits.MAX_DEPTH + 1) in marks.replace(b"<\1", b""):
        raise UserError(f"{where}: {limits.TOO_DEEP}")
    return marks.count(b"<")
