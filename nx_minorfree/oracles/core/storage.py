"""The file format that holds a record. docs/storage.md specifies it."""

import contextlib
import json
import mmap
import os
import struct
import sys
import uuid
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from nx_minorfree.oracles.core.record import OracleFileError, Record, require
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.parallel.pool import run_all, spans

MAGIC = b"\x89MFO\r\n\x1a\n"
VERSION = 2  # the newest; a file gets the oldest one that can hold its record
BLOCK = 2**22  # bytes under one checksum, so that threads can share the checking
PREFIX = struct.Struct("<8sIIQ")  # magic, version, bytes of header, bytes before the checksums
_ALIGNMENT = 64
_TYPES = {"float32", "float64"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


def write_record(path: str | os.PathLike[str], kind: str, record: Record) -> None:
    """Replace the file at `path` in one step, or else leave it as it was."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{uuid.uuid4().hex}.tmp")
    parts = _lay_out(kind, record)
    if target.exists() and not target.is_file():
        raise OSError(f"cannot save to {os.fspath(path)!r}, which is not a regular file")
    try:
        with open(partial, "xb") as file:
            _write_with_checksums(file, parts)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        os.replace(partial, target)
    except OSError as error:
        error.filename = os.fspath(path)  # the temporary name would mean nothing to the user
        raise
    finally:
        with contextlib.suppress(OSError):  # which would hide the first error
            partial.unlink()


def _aligned(size: int) -> int:
    return size + -size % _ALIGNMENT


def _lay_out(kind: str, record: Record) -> list[Any]:
    """The buffers that make up the file, but for its checksums."""
    listing = []
    parts: list[Any] = []
    for name, array in record.arrays.items():
        if array.ndim != 1 or array.dtype.name not in _TYPES:
            raise TypeError(f"array {name!r} is not a flat array of numbers")
        listing.append([name, array.dtype.name, len(array)])
        little = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        parts += [little.view(np.uint8), bytes(-array.nbytes % _ALIGNMENT)]
    fields = {"kind": kind, "attributes": record.attributes, "arrays": listing}
    header = json.dumps(fields, allow_nan=False).encode()
    header = header.ljust(_aligned(PREFIX.size + len(header)) - PREFIX.size)
    size = PREFIX.size + len(header) + sum(map(len, parts))
    version = 2 if record.attributes.get("closures") else 1
    return [PREFIX.pack(MAGIC, version, len(header), size), header, *parts]


def _write_with_checksums(file: BinaryIO, parts: Iterable[Any]) -> None:
    sums: list[int] = []
    room = 0
    for buffer in parts:
        part = memoryview(buffer)
        while len(part):
            if room == 0:
                sums.append(0)
                room = BLOCK
            some, part = part[:room], part[room:]
            file.write(some)
            sums[-1] = zlib.crc32(some, sums[-1])
            room -= len(some)
    file.write(struct.pack(f"<{len(sums)}I", *sums))


def read_record(path: str | os.PathLike[str]) -> tuple[str, Record]:
    """Map a file into memory and verify its checksums. Returns its kind and its record."""
    with open(os.fspath(path), "rb") as file:
        prefix = file.read(PREFIX.size)
        require(prefix, "it is empty")
        require(MAGIC.startswith(prefix[: len(MAGIC)]), "it is not a saved oracle")
        require(len(prefix) == PREFIX.size, "it is truncated")
        _, version, header_size, size = PREFIX.unpack(prefix)
        require(
            version <= VERSION,
            f"it has format version {version}, which is newer than this release's {VERSION}; "
            "upgrade nx-minorfree",
        )
        # A private mapping is writable, which spares every kernel a second compilation.
        data = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY), np.uint8)
    expected = size + 4 * -(-size // BLOCK)
    require(len(data) >= expected, f"it is truncated, to {len(data):,} of {expected:,} bytes")
    require(len(data) == expected, "it is damaged: there are bytes after its end")
    sums = run_all(lambda span: zlib.crc32(data[span[0] : span[1]].data), spans(size, BLOCK))
    require(sums == data[size:].view("<u4").tolist(), "it is damaged: a checksum does not match")
    try:
        require(version >= 1, "no such version")
        return _parse(data[:size], PREFIX.size + header_size)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise OracleFileError(f"it is damaged: its header is invalid ({error})") from None


def _parse(data: Array, position: int) -> tuple[str, Record]:
    require(position % _ALIGNMENT == 0, "the arrays are not aligned")
    fields = json.loads(data[PREFIX.size : position].tobytes())
    kind, record = fields["kind"], Record({}, fields["attributes"])
    require(type(kind) is str and type(record.attributes) is dict, "a field has the wrong type")
    for name, dtype, count in fields["arrays"]:
        require(dtype in _TYPES and type(count) is int and count >= 0, f"array {name!r}")
        nbytes = count * np.dtype(dtype).itemsize
        require(position + nbytes <= len(data), f"array {name!r} runs past the end")
        array = data[position : position + nbytes].view(dtype)
        record.arrays[name] = array if sys.byteorder == "little" else array.byteswap()
        position += _aligned(nbytes)
    require(position == len(data), "the arrays do not fill the file")
    return kind, record
