// Ctrl+C ends the program at once, unless a file is being written: that one is finished first, so
// that no temporary file stays behind.
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

void cli_handle_signals(void);

// Any number of threads may be between these two. Neither returns once the program is to end.
void cli_begin_writing(void);
void cli_end_writing(void);

#endif
