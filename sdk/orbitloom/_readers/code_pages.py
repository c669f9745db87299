"""The encoding of a shapefile's table."""

import codecs
import re

from orbitloom._errors import InputError, warn

# dBase's language drivers, at byte 29 of a .dbf, as Esri and GDAL read them. 0x57 is left out: it
# means "that of the computer which wrote this".
_DRIVERS = {
    "cp437": (0x01, 0x09, 0x0B, 0x0D, 0x0F, 0x11, 0x15, 0x18, 0x19, 0x1B),
    "cp850": (0x02, 0x0A, 0x0E, 0x10, 0x12, 0x14, 0x16, 0x1A, 0x1D, 0x25, 0x37),
    "cp852": (0x1F, 0x22, 0x23, 0x40, 0x64, 0x87),
    "cp737": (0x6A, 0x86),
    "cp857": (0x6B, 0x88),
    "cp860": (0x24,),
    "cp861": (0x67,),
    "cp863": (0x1C, 0x6C),
    "cp865": (0x08, 0x17, 0x66),
    "cp866": (0x26, 0x65),
    "cp874": (0x50, 0x7C),
    "cp932": (0x13, 0x7B),
    "cp936": (0x4D, 0x7A),
    "cp949": (0x4E, 0x79),
    "cp950": (0x4F, 0x78),
    "cp1250": (0xC8,),
    "cp1251": (0xC9,),
    "cp1252": (0x03, 0x58, 0x59),
    "cp1253": (0xCB,),
    "cp1254": (0xCA,),
    "cp1255": (0x7D,),
    "cp1256": (0x7E,),
    "cp1257": (0xCC,),
    "mac_roman": (0x04,),
    "mac_cyrillic": (0x96,),
    "mac_latin2": (0x97,),
    "mac_greek": (0x98,),
}
# Short names in these can be valid UTF-8 by chance. In the others they all but never are.
_DOUBLE_BYTE = ("cp932", "cp936", "cp949", "cp950")
_REMEDY = "Check the names, or name the encoding (--encoding cp949, or encoding='cp949' in Python)."


def code_page(cpg: bytes | None, named: str | None, table: bytes, source: str) -> str:
    """That of the .cpg; or else the one named; or else the one that the table's bytes show."""
    size = int.from_bytes(table[8:10], "little")
    headings = (table[k : k + 11].partition(b"\0")[0] for k in range(32, size - 1, 32))
    text = b" ".join([*headings, table[size:]])
    if stated := _stated(cpg):
        if not _is_text(text, stated):
            warn(
                "assumed_encoding",
                f"{source} has text that is not {stated}, as its .cpg says, or that was cut short "
                "within a letter. Check the names, and mend the .cpg if it is wrong.",
            )
        return stated
    if named:
        if (known := _known(named)) is None:
            raise InputError(f"{source}: {named!r} is not a known text encoding.")
        return known
    driver = [page for page, marks in _DRIVERS.items() if any(m in table[29:30] for m in marks)]
    for page in (*(page for page in driver if page in _DOUBLE_BYTE), "utf-8", *driver):
        if _is_text(text, page):
            return page
    page = driver[0] if driver else "Windows-1252"
    fault = f"has text that is not {page}, as its .dbf says" if driver else "names no encoding"
    warn("assumed_encoding", f"{source} {fault}, and was read as {page}. {_REMEDY}")
    return page


def _stated(cpg: bytes | None) -> str | None:
    """A .cpg holds such words as UTF-8, 1252, ANSI 1251 or 88591."""
    page = (cpg or b"").decode("utf-8-sig", "replace").strip()
    page = re.sub(r"^8859-?", "iso8859-", page)
    return _known(re.sub(r"(?i)^(?:ansi |oem )?(\d+)$", r"cp\1", page))


def _known(name: str) -> str | None:
    try:
        b"a".decode(name, "replace")
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _is_text(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except ValueError:
        return False
    return True
