/* Supervisor mode: SBI firmware below us, and Sv39 paging. For C and assembly. */
#ifndef RISCV_MODE_H
#define RISCV_MODE_H

#define RISCV_PAGING 1

#define CSR_STATUS sstatus
#define CSR_IE sie
#define CSR_IP sip
#define CSR_TVEC stvec
#define CSR_SCRATCH sscratch
#define CSR_EPC sepc
#define CSR_CAUSE scause
#define CSR_TVAL stval
#define TRAP_RETURN sret

/* OpenSBI 1.1 passes an exception on by jumping to stvec as it is, with the mode bits in it. */
#define TVEC_MODE TVEC_DIRECT
#define STATUS_IE 0x2

/* Interrupt causes, which are also their bits in CSR_IE. */
#define CAUSE_SOFTWARE 1
#define CAUSE_TIMER 5
#define CAUSE_EXTERNAL 9

#define PLIC_CONTEXT(cpu) ((cpu)->plic_context_s)

#endif
