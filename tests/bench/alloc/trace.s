/* Links the trace in as text, where replay.c looks for it. */
    .section .rodata.trace, "a"
    .globl trace_start, trace_end
trace_start:
    .incbin REPLAY
trace_end:
