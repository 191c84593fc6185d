# In 16 KiB of RAM, every byte that the shell keeps is missed.
APP_CFLAGS += $(if $(filter hifive1,$(BOARD)),-DHISTORY_SIZE=160)
