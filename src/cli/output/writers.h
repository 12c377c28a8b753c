// Files are encoded on other threads while the next views are drawn. The shots go round in a ring
// of fixed length, so memory stays flat however long the batch is.
#ifndef CLI_WRITERS_H
#define CLI_WRITERS_H

#include "cli/output/shot.h"
#include "os/os.h"

enum { CLI_MAX_WRITERS = 8 };

// Gets each shot once its files are written, in order, on the thread that draws. `error` is NULL
// after a success.
typedef void cli_written(void *user, const cli_shot *shot, const gb_error *error);

typedef struct cli_writer {
    cli_shot shot;
    enum { CLI_WRITER_IDLE, CLI_WRITER_WAITING, CLI_WRITER_RUNNING } state;
    gb_thread thread;
    gb_status status;
    gb_error error;
} cli_writer;

typedef struct cli_writers {
    cli_writer ring[CLI_MAX_WRITERS];
    uint32_t length, next;
    bool in_order; // some files go into a stream, so a shot waits for the one before
    cli_written *written;
    void *user;
} cli_writers;

void cli_writers_init(cli_writers *writers, const cli_settings *settings, cli_written *written,
                      void *user);
// Waits for a free shot, and gives it those settings.
cli_shot *cli_writers_take(cli_writers *writers, const cli_settings *settings);
// Has the shot that was taken last written.
void cli_writers_submit(cli_writers *writers);
// Waits for every file.
void cli_writers_wait(cli_writers *writers);
// Waits for every file, and releases the buffers.
void cli_writers_finish(cli_writers *writers);

#endif
