/* Control and status registers, from C. */
#ifndef RISCV_CSR_H
#define RISCV_CSR_H

#include <stdint.h>

#include "layout.h"

#define CSR_NAME(csr) #csr

#define csr_read(csr)                                               \
    __extension__({                                                 \
        uintptr_t value_;                                           \
        __asm__ volatile("csrr %0, " CSR_NAME(csr) : "=r"(value_)); \
        value_;                                                     \
    })

#define CSR_CHANGE(instruction, name, value) \
    __asm__ volatile(instruction " " name ", %0" : : "rK"((uintptr_t)(value)) : "memory")

#define csr_write(csr, value) CSR_CHANGE("csrw", CSR_NAME(csr), value)
#define csr_set(csr, bits) CSR_CHANGE("csrs", CSR_NAME(csr), bits)
#define csr_clear(csr, bits) CSR_CHANGE("csrc", CSR_NAME(csr), bits)

#define csr_read_and_clear(csr, bits)                      \
    __extension__({                                        \
        uintptr_t value_;                                  \
        __asm__ volatile("csrrc %0, " CSR_NAME(csr) ", %1" \
                         : "=r"(value_)                    \
                         : "rK"((uintptr_t)(bits))         \
                         : "memory");                      \
        value_;                                            \
    })

#endif
