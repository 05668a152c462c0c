"""The bytes of one stored result: a JSON header, then raw arrays in checksummed slices.

An `.npz` can be verified only by reading an array whole, and takes six times as long to open.
"""

import json
import math
import struct
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, BinaryIO

import numpy as np

_OPENING = struct.Struct("<4sII")
"""A mark, then the header's length and checksum."""
_MARK = b"BSR2"
_MOST_SLICES = 32


class Damaged(Exception):
    pass


def encode(entry: Mapping[str, Any]) -> bytes:
    """Arrays are kept as they are, and everything else as JSON."""
    arrays, rest, body = {}, {}, bytearray()
    for name, value in entry.items():
        if not isinstance(value, np.ndarray):
            rest[name] = value
            continue
        assert not value.dtype.hasobject
        sliced = value.ndim > 1 and 0 < len(value) <= _MOST_SLICES
        slices = [each.tobytes() for each in (value if sliced else [value])]
        arrays[name] = value.dtype.str, value.shape, len(body), [*map(zlib.crc32, slices)]
        body += b"".join(slices)
    if "labels" in rest:  # as text, so that only those of the arrays that are read get parsed
        rest["labels"] = {name: json.dumps(own) for name, own in rest["labels"].items()}
    header = json.dumps([rest, arrays, len(body)]).encode()
    return _OPENING.pack(_MARK, len(header), zlib.crc32(header)) + header + body


def decode(
    file: BinaryIO, size: int, names: Iterable[str] | None, part: str | None
) -> dict[str, Any]:
    """With `part`, only that label of each array's first dimension is read."""
    if size < _OPENING.size:
        raise Damaged
    mark, length, checksum = _OPENING.unpack(file.read(_OPENING.size))
    if mark != _MARK or zlib.crc32(header := file.read(min(length, size))) != checksum:
        raise Damaged
    entry, arrays, body = json.loads(header)
    if size != _OPENING.size + length + body:
        raise Damaged
    names = [] if "error" in entry else list(arrays if names is None else names)
    if labels := entry.get("labels"):
        entry["labels"] = {name: json.loads(labels[name]) for name in names if name in labels}
    for name in names:
        kind, shape, offset, checksums = arrays[name]
        step = np.dtype(kind).itemsize * math.prod(shape) // len(checksums)
        wanted = slice(None)
        if part is not None:
            first, own = next(iter(entry["labels"][name].items()))
            entry["labels"][name][first], index = [part], own.index(part)
            if len(checksums) > 1:
                offset, checksums, shape[0] = offset + index * step, [checksums[index]], 1
            else:
                wanted = slice(index, index + 1)
        file.seek(_OPENING.size + length + offset)
        content = memoryview(bytearray(file.read(step * len(checksums))))
        for number, checksum in enumerate(checksums):
            if zlib.crc32(content[number * step : (number + 1) * step]) != checksum:
                raise Damaged
        array = np.frombuffer(content, kind).reshape(shape)
        entry[name] = array[wanted] if shape else array
    return entry
