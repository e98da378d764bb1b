"""gzip, in any number of members."""

import zlib


def unpack(packed: bytes, most: int) -> bytes | None:
    """The contents; or None if they are damaged or longer than `most`."""
    contents = bytearray()
    while True:
        member = zlib.decompressobj(wbits=31)
        try:
            contents += member.decompress(packed, most + 1 - len(contents))
        except zlib.error:
            return None
        if not member.eof or len(contents) > most:
            return None
        packed = member.unused_data
        if not packed:
            return bytes(contents)
