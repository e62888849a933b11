"""The error of this folder's compilers."""


class UnsupportedError(Exception):
    """LLVM cannot make a kernel's code. Viper's would be several times slower, so it never stands in."""
