# VisionFive 2 (JH7110). QEMU has no model of it, and the Unleashed's is the nearest.

include $(TOP)boards/unleashed/board.mk

QEMU_NOTE := QEMU has no VisionFive 2: sifive_u stands in, with another UART and RAM at 0x80000000
