// A thread for each shot: starting one costs far less than encoding, and joining it is the only
// waiting there is.
#include "cli/output/writers.h"

#include "cli/output/streams.h"

#include <assert.h>

// A larger shot has the memory to itself.
static const size_t LARGE_SHOT_BYTES = (size_t)128 << 20;

void cli_writers_init(cli_writers *writers, const cli_settings *settings, cli_written *written,
                      void *user) {
    const uint32_t threads =
        settings->renderer.threads ? settings->renderer.threads : gb_cpu_count();
    const uint32_t wanted = threads > 1 ? threads + 1 : 1; // one is being drawn
    *writers = (cli_writers){.length = wanted < CLI_MAX_WRITERS ? wanted : CLI_MAX_WRITERS,
                             .written = written,
                             .user = user};
    for (int file = 0; file < CLI_OUTPUT_COUNT; file++)
        writers->in_order |= cli_is_stream(settings, file);
}

static void *write_shot(void *argument) {
    cli_writer *writer = argument;
    writer->status = cli_shot_write(&writer->shot, &writer->error);
    return NULL;
}

static void finish_one(const cli_writers *writers, cli_writer *writer) {
    if (writer->state == CLI_WRITER_IDLE) return;
    if (writer->state == CLI_WRITER_RUNNING)
        gb_thread_join(writer->thread);
    else
        (void)write_shot(writer);
    writer->state = CLI_WRITER_IDLE;
    writers->written(writers->user, &writer->shot, writer->status ? &writer->error : NULL);
}

void cli_writers_wait(cli_writers *writers) {
    for (uint32_t i = 0; i < writers->length; i++)
        finish_one(writers, &writers->ring[(writers->next + i) % writers->length]);
}

void cli_writers_finish(cli_writers *writers) {
    cli_writers_wait(writers);
    for (uint32_t i = 0; i < writers->length; i++) cli_shot_release(&writers->ring[i].shot);
}

cli_shot *cli_writers_take(cli_writers *writers, const cli_settings *settings) {
    if (cli_shot_bytes(settings) > LARGE_SHOT_BYTES) cli_writers_finish(writers);
    cli_writer *writer = &writers->ring[writers->next];
    finish_one(writers, writer);
    writer->shot.settings = *settings;
    return &writer->shot;
}

// Without a thread the shot waits until its place is needed. The last one is thus written after the
// scene has been released.
void cli_writers_submit(cli_writers *writers) {
    cli_writer *writer = &writers->ring[writers->next];
    assert(writers->next < writers->length && writer->state == CLI_WRITER_IDLE);
    if (writers->in_order) cli_writers_wait(writers);
    const bool overlaps =
        writers->length > 1 && cli_shot_bytes(&writer->shot.settings) <= LARGE_SHOT_BYTES;
    const bool started = overlaps && gb_thread_start(&writer->thread, write_shot, writer);
    writer->state = started ? CLI_WRITER_RUNNING : CLI_WRITER_WAITING;
    writers->next = (writers->next + 1) % writers->length;
}
