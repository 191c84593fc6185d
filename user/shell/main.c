/* The shell: an ordinary application that reads a line, runs it, and starts again. */
#include "command.h"
#include "editor.h"

#include <os/console.h>

static struct editor editor;

/* Reads a byte at a time, so that input meant for a command is still there when it runs. */
static int read_line(editor_event_t *event)
{
    editor_begin(&editor);
    do {
        unsigned char byte;
        int result = os_console_read(&byte, 1, OS_FOREVER);

        if (result < 0)
            return result;
        *event = editor_feed(&editor, byte);
    } while (*event == EDITOR_MORE);
    return OS_OK;
}

int main(void)
{
    os_printf("\nType 'help' for the commands. To quit, type 'poweroff' or press Ctrl-D.\n");
    for (;;) {
        editor_event_t event;

        process_report_ended();
        os_printf("cairn> ");
        int result = read_line(&event);

        if (result != OS_OK) {
            os_printf("\nerror: cannot read the console: %s\n", os_strerror(result));
            return 1;
        }
        if (event == EDITOR_END)
            return 0;
        if (event == EDITOR_TOO_LONG)
            os_printf("error: line too long (over %d bytes); none of it was run\n",
                      EDITOR_LINE_MAX);
        if (event == EDITOR_LINE)
            command_run_line(editor.line);
    }
}
