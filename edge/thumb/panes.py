# ruff: noqa: ANN001, ANN202, F821
# mypy: ignore-errors
"""`sum_channels` of `features.panes` and `sum_products` of `features.spread`. Plans have an entry or more.

Spare words, in bytes: the pane's start in a row, its length before the ring wraps and after, and its place
in `panes`. Then count << 15, and the sample before the pane or, for products, the length of a row.
"""


@micropython.viper
def sum_channels(ring: object, panes: object, plan: object, first: int, count: int, pane: int) -> int:
    words = ptr32(plan)
    mask = words[1]
    spare = words[0]
    first &= mask
    rest = first + count - mask - 1
    if rest < 0:
        rest = 0
    words[spare] = first << 1
    words[spare + 1] = (count - rest) << 1
    words[spare + 2] = rest << 1
    words[spare + 3] = pane << 2
    words[spare + 4] = count << 15
    words[spare + 5] = ((first - 1) & mask) << 1
    _sum_channels(ring, panes, plan)
    return 0


@micropython.viper
def sum_products(ring: object, panes: object, plan: object, first: int, count: int, pane: int) -> int:
    words = ptr32(plan)
    mask = words[1]
    spare = words[0]
    first &= mask
    rest = first + count - mask - 1
    if rest < 0:
        rest = 0
    words[spare] = first << 1
    words[spare + 1] = (count - rest) << 1
    words[spare + 2] = rest << 1
    words[spare + 3] = pane << 2
    words[spare + 4] = count << 15
    words[spare + 5] = (mask + 1) << 1
    _sum_products(ring, panes, plan)
    return 0


@micropython.asm_thumb
def _sum_channels(r0, r1, r2):
    # r1: the pane, r2: the entry, r3: the spare words, where the entries end.
    ldr(r3, [r2, 0])
    lsl(r3, r3, 2)
    add(r3, r3, r2)
    ldr(r4, [r3, 12])
    add(r1, r1, r4)
    add(r2, 8)
    label(ENTRY)
    push({r0, r1, r2, r3})
    ldr(r4, [r2, 0])
    lsl(r4, r4, 1)
    add(r0, r0, r4)
    mov(lr, r0)
    ldr(r4, [r2, 4])
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    push({r1, r3})
    # Two passes, for want of registers. In both, lr is the row and r0 runs to r1.
    ldr(r4, [r3, 20])
    add(r4, r4, r0)
    ldrh(r2, [r4, 0])
    # r2: last, r5: least, r6: most, r7: steps. Only a rise can set a new most.
    mov(r0, lr)
    ldr(r4, [r3, 0])
    add(r0, r0, r4)
    ldr(r1, [r3, 4])
    add(r1, r1, r0)
    ldr(r4, [r3, 8])
    mov(r12, r4)
    ldrh(r5, [r0, 0])
    mov(r6, r5)
    mov(r7, 0)
    label(STEP)
    ldrh(r3, [r0, 0])
    add(r0, 2)
    sub(r4, r3, r2)
    mov(r2, r3)
    bmi(FALL)
    add(r7, r7, r4)
    cmp(r3, r6)
    bls(STEPPED)
    mov(r6, r3)
    b(STEPPED)
    label(FALL)
    sub(r7, r7, r4)
    cmp(r3, r5)
    bcs(STEPPED)
    mov(r5, r3)
    label(STEPPED)
    cmp(r0, r1)
    bne(STEP)
    # Go on from the row's start, if any of the pane lies there.
    mov(r0, lr)
    mov(r1, r12)
    add(r1, r1, r0)
    mov(r4, 0)
    mov(r12, r4)
    cmp(r0, r1)
    bne(STEP)
    pop({r1, r3})
    str(r7, [r1, 12])
    str(r5, [r1, 16])
    str(r6, [r1, 20])
    push({r1})
    # r2: 32,768, r5: total, r6: the squares' wrapped sum, r7: the sum of their high parts.
    mov(r0, lr)
    ldr(r4, [r3, 0])
    add(r0, r0, r4)
    ldr(r1, [r3, 4])
    add(r1, r1, r0)
    ldr(r4, [r3, 8])
    mov(r12, r4)
    mov(r2, 128)
    lsl(r2, r2, 8)
    mov(r5, 0)
    mov(r6, 0)
    mov(r7, 0)
    label(SQUARE)
    ldrh(r4, [r0, 0])
    add(r0, 2)
    add(r5, r5, r4)
    sub(r4, r4, r2)
    mul(r4, r4)
    add(r6, r6, r4)
    lsr(r4, r4, 15)
    add(r7, r7, r4)
    cmp(r0, r1)
    bne(SQUARE)
    # Go on from the row's start, if any of the pane lies there.
    mov(r0, lr)
    mov(r1, r12)
    add(r1, r1, r0)
    mov(r4, 0)
    mov(r12, r4)
    cmp(r0, r1)
    bne(SQUARE)
    pop({r1})
    str(r5, [r1, 8])
    # Take the high parts out of the wrapped sum, and carry what is left.
    lsl(r4, r7, 15)
    sub(r6, r6, r4)
    lsr(r4, r6, 15)
    add(r7, r7, r4)
    ldr(r4, [r3, 16])
    add(r7, r7, r4)
    str(r7, [r1, 0])
    lsl(r6, r6, 17)
    lsr(r6, r6, 17)
    str(r6, [r1, 4])
    pop({r0, r1, r2, r3})
    add(r2, 12)
    cmp(r2, r3)
    bne(ENTRY)
    mov(r0, 0)


@micropython.asm_thumb
def _sum_products(r0, r1, r2):
    # r1: the pane, r2: the entry, r3: the spare words, where the entries end.
    ldr(r3, [r2, 0])
    lsl(r3, r3, 2)
    add(r3, r3, r2)
    ldr(r4, [r3, 12])
    add(r1, r1, r4)
    add(r2, 8)
    label(ENTRY)
    push({r0, r1, r2, r3})
    ldr(r4, [r2, 8])
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    push({r1, r3})
    # r0 runs to r1 in one row, and r2 follows in the other.
    ldr(r4, [r3, 0])
    add(r0, r0, r4)
    ldr(r4, [r2, 0])
    ldr(r2, [r2, 4])
    lsl(r2, r2, 1)
    add(r2, r2, r0)
    lsl(r4, r4, 1)
    add(r0, r0, r4)
    ldr(r1, [r3, 4])
    add(r1, r1, r0)
    ldr(r4, [r3, 8])
    mov(r12, r4)
    ldr(r4, [r3, 20])
    mov(lr, r4)
    # r3: 32,768, r6: the products' wrapped sum, r7: the sum of their high parts.
    mov(r3, 128)
    lsl(r3, r3, 8)
    mov(r6, 0)
    mov(r7, 0)
    label(PRODUCT)
    ldrh(r4, [r0, 0])
    ldrh(r5, [r2, 0])
    add(r0, 2)
    add(r2, 2)
    sub(r4, r4, r3)
    sub(r5, r5, r3)
    mul(r4, r5)
    add(r6, r6, r4)
    asr(r4, r4, 15)
    add(r7, r7, r4)
    cmp(r0, r1)
    bne(PRODUCT)
    # Go on from the rows' starts, if any of the pane lies there.
    mov(r4, lr)
    sub(r0, r0, r4)
    sub(r2, r2, r4)
    mov(r1, r12)
    add(r1, r1, r0)
    mov(r4, 0)
    mov(r12, r4)
    cmp(r0, r1)
    bne(PRODUCT)
    pop({r1, r3})
    # Take the high parts out of the wrapped sum, and carry what is left.
    lsl(r4, r7, 15)
    sub(r6, r6, r4)
    lsr(r4, r6, 15)
    add(r7, r7, r4)
    ldr(r4, [r3, 16])
    add(r7, r7, r4)
    str(r7, [r1, 0])
    lsl(r6, r6, 17)
    lsr(r6, r6, 17)
    str(r6, [r1, 4])
    pop({r0, r1, r2, r3})
    add(r2, 12)
    cmp(r2, r3)
    bne(ENTRY)
    mov(r0, 0)
