/*
 * Private: the types of threads. The kernel's objects appear as bare words, so that its headers,
 * and <stdbool.h> with them, stay out of programs that did not ask for them.
 */
#ifndef _SYS_PTHREAD_TYPES_H
#define _SYS_PTHREAD_TYPES_H

typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t;

typedef struct {
    void *__stack;
    __SIZE_TYPE__ __stack_size, __guard_size;
    int __detach_state, __inherit, __policy, __priority;
} pthread_attr_t;

typedef struct {
    unsigned char __type, __protocol, __ceiling, __shared;
} pthread_mutexattr_t;

typedef struct {
    unsigned char __clock, __shared;
} pthread_condattr_t;

typedef struct {
    unsigned char __shared;
} pthread_rwlockattr_t;

typedef struct {
    unsigned char __shared;
} pthread_barrierattr_t;

typedef struct {
    void *__kernel[4];
    unsigned __relocks;
    pthread_mutexattr_t __attr;
} pthread_mutex_t;

typedef struct {
    pthread_mutex_t __mutex;
    void *__self;
} pthread_spinlock_t;

typedef struct {
    void *__kernel[2];
} pthread_cond_t;

typedef struct {
    void *__guard[4];
    void *__writer;
    struct __rwlock_waiter *__waiters;
    unsigned __readers;
    int __initialised;
} pthread_rwlock_t;

typedef struct {
    void *__guard[4], *__changed[2], *__self;
    unsigned __count, __arrived, __inside, __round;
} pthread_barrier_t;

#endif
