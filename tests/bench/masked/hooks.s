/*
 * The assembler reads this before every file of a probed build. These macros take the place of the
 * instructions that mask and unmask interrupts, and call masked_probe beside each. The compiler
 * knows nothing of it, so what it emits is exactly the default build's code.
 */
.macro probe_word operation, register, place
    .if PROBE_XLEN == 32
    \operation\()w \register, \place
    .else
    \operation\()d \register, \place
    .endif
.endm

/* Every call is as long as every other. `argument` loads a0, and `last` may jump away. */
.macro probe_call argument, last=nop
    addi    sp, sp, -32
    probe_word s, ra, 0(sp)
    probe_word s, a0, 8(sp)
    \argument
    jal     masked_probe
    probe_word l, a0, 8(sp)
    probe_word l, ra, 0(sp)
    addi    sp, sp, 32
    \last
.endm

.macro probe_masked last=nop
    probe_call "li a0, 0", "\last"
.endm

.macro probe_unmasking
    probe_call "li a0, -1"
.endm

.macro probe_is_status csr
    .set probe_status, 0
    .irp name, mstatus, sstatus
    .ifc \csr, \name
    .set probe_status, 1
    .endif
    .endr
.endm

/* Each writes its instruction under another name, or it would call itself. */
.macro csrrc old, csr, bits
    csrrci  \old, \csr, \bits
    probe_is_status \csr
    .if probe_status
    probe_masked
    .endif
.endm

.macro csrs csr, bits
    probe_is_status \csr
    .if probe_status
    probe_call "add a0, zero, \bits"
    .endif
    csrrs   zero, \csr, \bits
.endm

.macro mret
    probe_unmasking
    .4byte  0x30200073
.endm

.macro sret
    probe_unmasking
    .4byte  0x10200073
.endm

/* An idle CPU waits with interrupts masked, but holds none up: the first one ends the wait. */
.macro wfi
    probe_unmasking
    .4byte  0x10500073
    probe_masked
.endm
