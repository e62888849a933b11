"""Kernels in ARMv6-M assembly. Only a Cortex-M board imports them, and each is bit-equal to its source.

A kernel is here only while it is 1.5 times as fast as LLVM's code, and saves 5% of a default model's time.
`benchmarks/assembly.py` measures that. A module rebinds the kernel's name, which frees the original.

Assembly takes at most four arguments, and keeps what its registers cannot hold in the SPARE words after a
plan. MicroPython saves r4 to r7 and lr on entry, so those, r0 to r3 and r12 are free.
"""
