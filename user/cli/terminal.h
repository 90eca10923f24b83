/* A full screen that is redrawn, with single keys as input. The terminal is put back as it was,
 * also after Ctrl-C. */
#pragma once

enum { KEY_NONE = 0, KEY_QUIT = 'q' };

void terminal_enter(void);
void terminal_leave(void);

int terminal_height(void);
/* Replaces the screen with these lines, each cut at the right edge. */
void terminal_show(const char *text);
/* Returns early when the window changes size. A signal to stop comes as KEY_QUIT. */
int terminal_wait_for_key(int timeout_ms);
