"""Prints the DLL of this name, which Wine 8 lacks and every package written in Rust needs.

It holds no code: its one export, ProcessPrng, forwards to the older function for random bytes.
"""

import sys
from struct import pack

AT, SIZE = 0x1000, 0x200  # of its one section
NAME, EXPORT, TARGET = b"bcryptprimitives.dll\0", b"ProcessPrng\0", b"advapi32.SystemFunction036\0"

tables, name = AT + 40, AT + 50
export = name + len(NAME)
exports = pack("<12x7I", name, 1, 1, 1, tables, tables + 4, tables + 8)
exports += pack("<IIH", export + len(EXPORT), export, 0) + NAME + EXPORT + TARGET

headers = b"MZ" + pack("<58xI", 64) + b"PE\0\0"
headers += pack("<HH12xHH", 0x8664, 1, 240, 0x2022)  # a DLL for x86-64
headers += pack("<H22xQII", 0x20B, 0x1_8000_0000, AT, SIZE)  # its base and alignments
headers += pack("<H6xH6xII4xHH36xI", 6, 6, 2 * AT, SIZE, 3, 0x140, 16)  # its versions and sizes
headers += pack("<II120x", AT, len(exports))
headers += pack("<8s4I12xI", b".edata", SIZE, AT, SIZE, SIZE, 0x4000_0040)

sys.stdout.buffer.write(headers.ljust(SIZE, b"\0") + exports.ljust(SIZE, b"\0"))
