/*
 * The system calls: all that a process can ask of the kernel. Numbers and meanings never change.
 *
 *                 instruction   number   arguments   result
 *     RISC-V      ecall         a7       a0 a1 a2 a3 a0
 *     AArch64     svc #0        x8       x0 x1 x2 x3 x0
 *
 * A call keeps every other register. A negative result is a code of <os/error.h>: OS_ENOTSUP for
 * an unknown number, OS_EINVAL for a wrong length or handle, and OS_EFAULT for memory that the
 * process could not read, or write, itself. Times and time-outs are os_time_t.
 *
 * A program starts at its ELF entry point as if called with (int argc, char **argv), on a stack
 * aligned to 16 bytes. argv[argc] is NULL. Every other register is zero, the thread pointer too.
 */
#ifndef OS_SYSCALL_H
#define OS_SYSCALL_H

#include <os/time.h>

enum {
    OS_SYS_EXIT = 0,    /* (status): does not return */
    OS_SYS_READ = 1,    /* (buffer, size, timeout): as os_console_read() */
    OS_SYS_WRITE = 2,   /* (text, size): to the console; gives `size` */
    OS_SYS_SLEEP = 3,   /* (duration) */
    OS_SYS_YIELD = 4,   /* () */
    OS_SYS_TIME = 5,    /* (): as os_time_now() */
    OS_SYS_MAP = 6,     /* (address, size): gives the address; see below */
    OS_SYS_UNMAP = 7,   /* (address, size) */
    OS_SYS_SEND = 8,    /* (handle, message, size, timeout); see below */
    OS_SYS_RECEIVE = 9, /* (handle, message, size, timeout) */
    OS_SYS_PID = 10,    /* (): the caller's process id */
};

/*
 * OS_SYS_MAP gives zeroed memory to read and write, in the map area. The address is a multiple of
 * the page size, or 0 for the lowest place with room; the size is rounded up to pages. It maps all
 * or nothing: OS_EBUSY if part is mapped already, OS_ENOMEM at the process's limit. OS_SYS_UNMAP
 * gives back any such pages: OS_EFAULT, with nothing changed, if one of them is not mapped.
 *
 * A handle is an index into the queues that the process was started with. The size must be that of
 * the queue's messages; OS_EPERM if the queue was not given for that direction.
 */
enum { OS_SYS_PAGE_SIZE = 4096, OS_SYS_MESSAGE_MAX = 256 };

/* A program's segments lie from OS_SYS_IMAGE_START up to the map area. Its stack lies above. */
#define OS_SYS_IMAGE_START 0x10000ULL
#define OS_SYS_MAP_START 0x100000000ULL
#define OS_SYS_MAP_END 0x2000000000ULL

/* Makes a system call. For programs only: a kernel task calls the kernel directly. */
static inline long os_syscall(long number, long first, long second, long third, long fourth)
{
#if defined(__riscv)
#define OS_SYSCALL_(argument) __asm__("a" #argument)
#define OS_SYSCALL_NUMBER_ __asm__("a7")
#define OS_SYSCALL_TRAP_ "ecall"
#elif defined(__aarch64__)
#define OS_SYSCALL_(argument) __asm__("x" #argument)
#define OS_SYSCALL_NUMBER_ __asm__("x8")
#define OS_SYSCALL_TRAP_ "svc #0"
#endif
#ifdef OS_SYSCALL_TRAP_
    register long which OS_SYSCALL_NUMBER_ = number;
    register long a OS_SYSCALL_(0) = first;
    register long b OS_SYSCALL_(1) = second;
    register long c OS_SYSCALL_(2) = third;
    register long d OS_SYSCALL_(3) = fourth;

    __asm__ volatile(OS_SYSCALL_TRAP_ : "+r"(a) : "r"(which), "r"(b), "r"(c), "r"(d) : "memory");
    return a;
#else
    (void)number, (void)first, (void)second, (void)third, (void)fourth;
    return OS_ENOTSUP;
#endif
}

#endif
