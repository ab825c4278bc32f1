"""The ION GNSS SDR metadata standard: XML that describes a file of samples beside it."""

import codecs
import contextlib
import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NoReturn
from xml.dom import minidom
from xml.dom.minidom import Document, Element
from xml.parsers import expat

from ... import _native
from ..._base.bands import band_frequency
from ..._base.hertz import as_hertz
from ..._base.spelling import spelled
from ..._base.warnings import warn
from ..text.encodings import read_bytes, read_text
from .container import Container, Contents
from .timestamps import later

SUFFIXES = (".sdrx", ".xml")
MAX_BYTES = 1 << 20
_MAX_DEPTH = 50
# Whether each order of the parts mirrors the spectrum. An n negates the part before it. What else
# they do is a fixed turn of the phase, which fading does not mind.
_MIRRORS = {
    **dict.fromkeys(("if", "ifn", "iq", "inqn", "qin", "qni"), False),
    **dict.fromkeys(("iqn", "inq", "qi", "qnin"), True),
}
_NUMBERS = {"tc": "i", "tca": "i", "int8": "i", "int16": "i", "ob": "u", "oba": "u", "fp": "f"}
_ENCODINGS = {"i": "TC", "u": "OB", "f": "FP"}
_FORMATS = ("ci8", "cu8", "ci16", "cu16", "ci32", "cf32", "cf64", "ri8", "ru8", "ri16", "rf32")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_BLANK = """<metadata xmlns="http://www.ion.org/standards/sdrwg/schema/metadata.xsd">
  <lane id="lane">
    <system id="system"/>
    <block>
      <cycles>0</cycles><sizeheader>0</sizeheader><sizefooter>0</sizefooter>
      <chunk>
        <sizeword/><countwords/><endian/>
        <lump>
          <stream id="stream">
            <ratefactor>1</ratefactor><quantization/><packedbits/><format/><encoding/>
            <band id="band"/>
          </stream>
        </lump>
      </chunk>
    </block>
  </lane>
  <system id="system"><freqbase/></system>
  <band id="band"><centerfreq/><translatedfreq/></band>
  <file><url/><lane id="lane"/></file>
</metadata>"""


@dataclass(frozen=True, kw_only=True)
class Metadata(Container):
    """What we use of the XML, and its whole text to pass on."""

    data_path: Path
    offset: int  # bytes before the first sample
    text: str


def opens(head: bytes) -> bool:
    """Whether these bytes begin XML, in any usual encoding."""
    for mark in (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        head = head.removeprefix(mark)
    return bool(re.match(rb"\s*<(\?xml|metadata|!-- |!DOCTYPE)", head.replace(b"\0", b"")))


def _document(text: str) -> Document:
    """Entities can be declared only in a DOCTYPE, so a first pass refuses that."""
    depth = 0

    def refuse_doctype(*_: object) -> NoReturn:
        raise ValueError("it has a DOCTYPE, and entities are never resolved; remove it")

    def descend(step: int) -> None:
        nonlocal depth
        if (depth := depth + step) > _MAX_DEPTH:
            raise ValueError(f"it is nested more than {_MAX_DEPTH} deep")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda *_: descend(1)
    parser.EndElementHandler = lambda _: descend(-1)
    try:
        parser.Parse(text, True)
        return minidom.parseString(text)
    except expat.ExpatError as error:
        raise ValueError(f"it is not valid XML: {error}") from None


def _all(parent: Document | Element, name: str) -> list[Element]:
    found = parent.getElementsByTagName("*")
    return [each for each in found if str(each.localName).lower() == name]


def _text(element: Element) -> str:
    return "".join(each.data for each in element.childNodes if isinstance(each, minidom.Text))


def _value(parent: Element, name: str, default: str | None = None) -> str:
    for element in _all(parent, name):
        if text := _text(element).strip():
            return text
    if default is None:
        raise ValueError(f"its <{parent.localName}> has no <{name}>")
    return default


def _count(parent: Element, name: str, default: str | None = None) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,15}", text := _value(parent, name, default)):
        raise ValueError(f"<{name}> must be a whole number, got {text[:40]!r}")
    return int(text)


def _hertz(parent: Element, name: str, default: str | None = None) -> float:
    text, found = _value(parent, name, default), _all(parent, name)
    unit = (found[0].getAttribute("format").strip().lower() if found else "") or "hz"
    if unit not in ("hz", "khz", "mhz", "ghz"):
        raise ValueError(f"<{name}> must be in Hz, kHz, MHz or GHz, got {unit[:40]!r}")
    return _native.check_between(f"<{name}>", as_hertz(f"<{name}>", text + unit), -1e12, 1e12)


def _only(document: Document, name: str, why: str = "") -> Element:
    """The one element of this name with contents. An empty one only refers to another."""
    found = [each for each in _all(document, name) if each.getElementsByTagName("*")]
    if len(found) != 1:
        cause = f"{len(found)} {name}s{why}, and only one can be faded" if found else f"no <{name}>"
        raise ValueError(f"it describes {cause}")
    return found[0]


def _referred_to(document: Document, parent: Element, name: str, field: str) -> Element | None:
    """The element `name` with a `field`, which `parent` holds or names by its id."""
    defined = [each for each in _all(document, name) if _all(each, field)]
    ids = {each.getAttribute("id") for each in _all(parent, name)}
    found = [each for each in defined if each.getAttribute("id") in ids] if ids else defined
    if len(found) > 1:
        raise ValueError(f"its stream has {len(found)} {name}s, and only one can be faded")
    return found[0] if found else None


def _layout(chunk: Element, stream: Element) -> tuple[_native.SampleFormat, bool]:
    """The format, and whether it mirrors the spectrum."""
    order, encoding = _value(stream, "format"), _value(stream, "encoding")
    if order.lower() not in _MIRRORS:
        raise ValueError(f"its <format> {order[:40]!r} is not known")
    parts = 1 if order.lower().startswith("if") else 2
    bits, packed = _count(stream, "quantization"), _count(stream, "packedbits")
    word, words = 8 * _count(chunk, "sizeword"), _count(chunk, "countwords")
    samples = _count(stream, "ratefactor", "1")
    if bits not in (8, 16, 32, 64) or not packed or packed != bits * parts * samples:
        raise ValueError(
            f"its samples are packed ({bits} bits a value, {packed} for {samples} sample(s)), "
            "and only values that fill whole bytes are read; unpack them first"
        )
    if not word * words or word * words % packed:
        raise ValueError(f"its samples are packed with padding: {packed} bits in {word * words}")
    name = f"{'rc'[parts - 1]}{_NUMBERS.get(encoding.lower())}{bits}"
    if name not in _FORMATS:
        raise ValueError(f"its encoding, {encoding[:40]} of {bits} bits as {order}, is not read")
    is_big = _value(chunk, "endian", "little").lower() == "big"
    if is_big and min(bits, word) > 8:
        raise ValueError("its samples are big-endian, and only little-endian is read")
    # The first value lies at the top of the first word, or of the last if words shift right.
    reversals = [word // bits] if word > bits and not is_big else []
    if words > 1 and _value(chunk, "wordshift", "left").lower() == "right":
        reversals.append(words)
    runs_back = samples > 1 and _value(stream, "shift", "left").lower() == "right"
    if word < bits or runs_back or (reversals and word * words != bits * parts):
        raise ValueError("its samples are packed into words out of their order; unpack them first")
    return _native.SampleFormat(name), _MIRRORS[order.lower()] != bool(reversals)


def _has_old_ifn(document: Document) -> bool:
    """Releases up to 1.1.1 wrote IFn for an inverted spectrum. Their ids tell such a file."""
    return (
        _value(_only(document, "stream"), "format") == "IFn"
        and not _all(document, "inverted")
        and all(
            {each.getAttribute("id") for each in _all(document, name)} == {name}
            for name in ("lane", "system", "stream", "band")
        )
    )


def _is_inverted(document: Document, band: Element) -> bool:
    """Whether centerfreq + f lies at translatedfreq - f."""
    if (text := _value(band, "inverted", "false")).lower() not in _BOOLEANS:
        raise ValueError(f"<inverted> must be true or false, got {text[:40]!r}")
    return _BOOLEANS[text.lower()] or _has_old_ifn(document)


def _data_path(url: str, meta_path: Path) -> Path:
    name = url.removeprefix("./")
    if re.search(r"[/\\]|^\w+:/|^\.*$", name) or len(name.encode()) > 255:
        raise ValueError(
            f"its <url> {url[:80]!r} is not the name of a file beside it, "
            "and nothing outside its folder is opened"
        )
    return meta_path.with_name(name)


def _parse(text: str, path: Path) -> Metadata:
    document = _document(text)
    if not _all(document, "metadata"):
        raise ValueError("it is XML, but not ION's GNSS metadata")
    if _all(document, "include"):
        raise ValueError("it has an <include>, and outside files are never opened; paste it in")
    stream = _only(document, "stream", " (a multi-stream layout)")
    lane, block, chunk, file = (
        _only(document, each) for each in ("lane", "block", "chunk", "file")
    )
    sample_format, mirrored = _layout(chunk, stream)
    if _count(block, "sizeheader", "0") or _count(block, "sizefooter", "0"):
        raise ValueError("its blocks of samples have a header or footer; strip those first")
    rate = frequency = None
    if system := _referred_to(document, lane, "system", "freqbase"):
        rate = _hertz(system, "freqbase") * _count(stream, "ratefactor", "1")
        rate = _native.check_rate("<freqbase> times <ratefactor>", rate)
    if band := _referred_to(document, stream, "band", "centerfreq"):
        carrier, translated = _hertz(band, "centerfreq"), _hertz(band, "translatedfreq", "0")
        if _is_inverted(document, band):  # turned round, it is upright at the opposite frequency
            mirrored, translated = not mirrored, -translated
        if rate:  # an IF beyond half the rate is seen at its alias
            translated -= rate * round(translated / rate)
        if sample_format.is_real and translated:
            mirrored = translated < 0
        frequency = carrier - translated if carrier else None
    return Metadata(
        format=sample_format,
        rate=rate,
        frequency=frequency,
        mirrored=mirrored,
        data_path=_data_path(_value(file, "url"), path),
        offset=_count(file, "offset", "0"),
        text=text,
    )


def _read_as_declared(path: Path) -> str:
    """Names and notes are passed on, so their code page matters."""
    text, raw = read_text(path, MAX_BYTES), read_bytes(path, MAX_BYTES)
    if b"\0" in raw or raw.decode(errors="ignore").encode() == raw:
        return text
    if declared := re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]{1,30})""", text):
        with contextlib.suppress(LookupError, ValueError):
            return raw.decode(declared[1])
    warn(f"{path} is not in the encoding that it declares; it was read as Windows-1252")
    return text


def read(path: Path) -> Metadata:
    """Read and check the metadata."""
    text = _read_as_declared(path).lstrip()
    try:
        return _parse(text, path)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def check(contents: Contents) -> None:
    """Refuse what the standard cannot describe."""
    if contents.format.name not in (*_FORMATS, "sc16q11"):
        raise ValueError(f"ION metadata is not written for {contents.format.name}")


def _set(document: Document, parent: Element, **values: object) -> None:
    for name, value in values.items():
        if found := _all(parent, name):
            element = found[0]
        else:
            element = document.createElement(f"{parent.prefix}:{name}" if parent.prefix else name)
            parent.appendChild(element)
        for child in list(element.childNodes):
            element.removeChild(child)
        if isinstance(value, float):
            element.setAttribute("format", "Hz")
            value = format(Decimal(repr(value)), "f")
        element.appendChild(document.createTextNode(str(value)))


def _set_inverted(document: Document, band: Element, inverted: bool) -> None:
    if _all(band, "inverted"):
        _set(document, band, inverted=str(inverted).lower())
    elif inverted:
        _set(document, band, inverted="true")
        # The schema fixes the order of a band's elements.
        for each in [*_all(band, "delaybias"), *_all(band, "bandwidth")]:
            band.appendChild(each)


def describe(source: Container | None, contents: Contents, data_name: str) -> bytes:
    """The output's metadata: the input's, with what the run changed."""
    old = source if isinstance(source, Metadata) else None
    document = _document(old.text if old else _BLANK)
    stream, lane, chunk, file = (
        _only(document, each) for each in ("stream", "lane", "chunk", "file")
    )
    name = contents.format.name.replace("sc16q11", "ci16")
    factor = _count(stream, "ratefactor", "1")
    was = (old.format.name, old.mirrored, old.frequency) if old else None
    if was != (name, contents.mirrored, contents.frequency) or _has_old_ifn(document):
        parts, bits = (1 if contents.format.is_real else 2), int(name[2:])
        order = "IF" if contents.format.is_real else "IQn" if contents.mirrored else "IQ"
        _set(document, chunk, sizeword=bits // 8, countwords=parts * factor, endian="Little")
        if _all(chunk, "wordshift"):
            _set(document, chunk, wordshift="Left")
        _set(document, stream, quantization=bits, packedbits=bits * parts * factor)
        _set(document, stream, format=order, encoding=_ENCODINGS[name[1]])
        if band := _referred_to(document, stream, "band", "centerfreq"):
            carrier = (old and _hertz(band, "centerfreq")) or _carrier_near(contents)
            translated = carrier - (contents.frequency or carrier)
            translated = abs(translated) if contents.format.is_real else translated
            _set(document, band, centerfreq=carrier, translatedfreq=translated)
            _set_inverted(document, band, contents.format.is_real and contents.mirrored)
    if not old and (system := _referred_to(document, lane, "system", "freqbase")):
        _set(document, system, freqbase=contents.rate)
    if old and old.offset:
        _set(document, file, offset=0)
    if contents.skipped and (time := _value(file, "timestamp", "")):
        if new_time := later(time, contents.skipped / contents.rate):
            _set(document, file, timestamp=new_time)
        else:
            warn(f"the <timestamp> {time[:40]!r} cannot be read, so it ignores {spelled('skip')}")
    _set(document, file, url=data_name)
    described: bytes = document.toxml("UTF-8")
    return described.replace(b"?><", b"?>\n<", 1) + b"\n"


def _carrier_near(contents: Contents) -> float:
    """The GNSS carrier in the stream, or else its centre. 0 stands for unknown."""
    centre = contents.frequency or 0.0
    carriers = (band_frequency(each) for each in ("L1", "L2", "L5"))
    return next((each for each in carriers if abs(each - centre) < contents.rate / 2), centre)
