/* Machine mode: no firmware below us and no MMU. For C and assembly. */
#ifndef RISCV_MODE_H
#define RISCV_MODE_H

#define RISCV_PAGING 0

#define CSR_STATUS mstatus
#define CSR_IE mie
#define CSR_IP mip
#define CSR_TVEC mtvec
#define CSR_SCRATCH mscratch
#define CSR_EPC mepc
#define CSR_CAUSE mcause
#define CSR_TVAL mtval
#define TRAP_RETURN mret

#define TVEC_MODE TVEC_VECTORED
#define STATUS_IE 0x8

/* Interrupt causes, which are also their bits in CSR_IE. */
#define CAUSE_SOFTWARE 3
#define CAUSE_TIMER 7
#define CAUSE_EXTERNAL 11

#define PLIC_CONTEXT(cpu) ((cpu)->plic_context_m)

#endif
