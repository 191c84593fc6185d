/* Tasks: functions that each have a stack of their own and share the CPU. main() is one too. */
#pragma once

/* Makes a task that calls function(argument), and ends when that returns. */
void task_create(void (*function)(unsigned), unsigned argument);

/* Gives the CPU to the next task, and returns when it is the caller's turn again. */
void task_yield(void);

/* For main(): returns when all other tasks have ended. */
void task_wait_all(void);
