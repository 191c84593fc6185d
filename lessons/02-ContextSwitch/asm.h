/* Lets one assembly file serve both widths: a register has 4 bytes on rv32 and 8 on rv64. */
#pragma once

#if __riscv_xlen == 32
#define WORD 4
#define STORE sw
#define LOAD lw
#else
#define WORD 8
#define STORE sd
#define LOAD ld
#endif
