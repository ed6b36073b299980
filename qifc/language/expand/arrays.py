"""Arrays from outside a program: a `.npy` file, or a define given in Python."""

import io
from math import prod

import numpy as np

from qifc.language.expand.arithmetic import StaticFault
from qifc.language.expand.matrices import Array, bounded
from qifc.language.expand.values import Value, plain
from qifc.support.limits import Limits


def read_npy(data: bytes, name: str) -> Array:
    """The header is read first, so that a false shape allocates nothing. Nothing is ever unpickled."""
    stream, advice = io.BytesIO(data), "save one array of numbers with `numpy.save`"
    try:
        is_first = np.lib.format.read_magic(stream) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    except Exception:  # numpy parses the header as Python, which can fail in any way
        kind = "an .npz archive, not one array" if data.startswith(b"PK") else "not a .npy file"
        raise StaticFault(f"`{name}` is {kind}", advice, "import") from None
    if dtype.kind not in "biufc":
        what = "pickled objects, which are never loaded" if dtype.hasobject else f"values of type {dtype}, not numbers"
        raise StaticFault(f"`{name}` holds {what}", advice, "import")
    if min(shape, default=0) < 0 or prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise StaticFault(f"`{name}` is cut short: it has less than its shape of {shape} needs", advice, "import")
    return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))


def array_value(array: Array, name: str, limits: Limits) -> Value:
    if array.ndim > 3 or not array.size:
        advice = "give a number, a list of numbers, a matrix or a list of matrices"
        raise StaticFault(f"{name} has the shape {array.shape}", advice, "import")
    with np.errstate(all="ignore"):
        numbers = array.astype(complex)
    if not np.isfinite(numbers).all():
        place = np.argwhere(~np.isfinite(numbers.reshape(array.shape or 1)))[0].tolist()
        raise StaticFault(f"{name} has NaN or infinity, at {place}", "every entry must be finite", "import")
    if array.ndim <= 1:
        whole = array.tolist()
        return plain(numbers) if array.dtype.kind not in "iu" else tuple(whole) if array.ndim else whole
    bounded(max(array.shape[-2:]), limits)
    return numbers
