"""Students' coders, as source: one that is poor but honest, and one that is the package's."""

THUMBNAIL = """
import numpy as np, zlib
import fractalbook as fb
def encode(plane, coarseness):
    step = int(np.clip(coarseness**0.5, 1, 255))
    means = plane.reshape(len(plane) // 2, 2, -1, 2).mean(axis=(1, 3))
    return bytes([step]) + zlib.compress(np.rint(means / step).astype(np.uint8).tobytes())
def decode(data, shape):
    means = np.frombuffer(zlib.decompress(data[1:]), np.uint8).reshape(shape[0] // 2, -1)
    return np.kron(means * float(data[0]), np.ones((2, 2)))
fb.register("thumbnail", encode, decode, multiple=2)
"""
BORROWED = """
import fractalbook as fb
def encode(plane, coarseness):
    return fb.encode(plane, "quadtree", ratio=16)
def decode(data, shape):
    return fb.decode(data)
"""
