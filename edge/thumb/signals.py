# ruff: noqa: ANN001, ANN202, F821
# mypy: ignore-errors
"""`copy_in` of `signals`. Its plan has an entry or more.

Spare words, in bytes: the head, the length before the ring wraps and after, the first frame's place, and
a frame's size.
"""


@micropython.viper
def copy_in(ring: object, samples: object, plan: object, index: int, head: int, count: int) -> int:
    words = ptr32(plan)
    mask = words[1]
    spare = words[0]
    rest = head + count - mask - 1
    if rest < 0:
        rest = 0
    words[spare] = head << 1
    words[spare + 1] = (count - rest) << 1
    words[spare + 2] = rest << 1
    words[spare + 3] = (index * words[2]) << 1
    words[spare + 4] = words[2] << 1
    if count:
        _copy_in(ring, samples, plan)
    return 0


@micropython.asm_thumb
def _copy_in(r0, r1, r2):
    # r1: the first frame, r2: the entry, r3: the spare words, where the entries end.
    ldr(r3, [r2, 0])
    lsl(r3, r3, 2)
    add(r3, r3, r2)
    ldr(r4, [r3, 12])
    add(r1, r1, r4)
    add(r2, 12)
    # r5: the next sample, r6: a frame's size, r7: 32,768. lr is the row, and r0 runs to r1.
    ldr(r6, [r3, 16])
    mov(r7, 128)
    lsl(r7, r7, 8)
    label(ENTRY)
    push({r0, r1})
    ldr(r5, [r2, 0])
    lsl(r5, r5, 1)
    add(r5, r5, r1)
    ldr(r4, [r2, 4])
    lsl(r4, r4, 1)
    add(r0, r0, r4)
    mov(lr, r0)
    ldr(r4, [r3, 0])
    add(r0, r0, r4)
    ldr(r1, [r3, 4])
    add(r1, r1, r0)
    ldr(r4, [r3, 8])
    mov(r12, r4)
    label(SAMPLE)
    ldrh(r4, [r5, 0])
    add(r5, r5, r6)
    eor(r4, r7)
    strh(r4, [r0, 0])
    add(r0, 2)
    cmp(r0, r1)
    bne(SAMPLE)
    # Go on from the row's start, if any of the block lies there.
    mov(r0, lr)
    mov(r1, r12)
    add(r1, r1, r0)
    mov(r4, 0)
    mov(r12, r4)
    cmp(r0, r1)
    bne(SAMPLE)
    pop({r0, r1})
    add(r2, 8)
    cmp(r2, r3)
    bne(ENTRY)
    mov(r0, 0)
