// The buffer and the messages. How a file is put in its place is told in os/writing.h.
#include "io/save/whole_file.h"

#include "base/error.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

static gb_status report(const gb_whole_file *file, gb_error *error) {
    if (!file->cause) return GB_OK;
    const gb_status status = file->cause == ENOMEM ? GB_ERROR_MEMORY : GB_ERROR_FILE;
    return gb_fail(error, status, "%s: cannot write: %s",
                   strcmp(file->path, "-") ? file->path : "standard output",
                   gb_cause_of(file->cause).text);
}

gb_status gb_whole_file_open(gb_whole_file *file, const char *path, gb_error *error) {
    file->path = path;
    file->buffered = 0;
    file->cause = gb_output_open(&file->output, path);
    return report(file, error);
}

static void write_out(gb_whole_file *file, const void *bytes, size_t length) {
    if (!file->cause) file->cause = gb_descriptor_write(file->output.descriptor, bytes, length);
}

static void flush(gb_whole_file *file) {
    write_out(file, file->buffer, file->buffered);
    file->buffered = 0;
}

void gb_whole_file_write(gb_whole_file *file, const void *bytes, size_t length) {
    assert(file->buffered <= sizeof file->buffer);
    if (length > sizeof file->buffer - file->buffered) flush(file);
    if (length > sizeof file->buffer) {
        write_out(file, bytes, length);
    } else if (length) {
        memcpy(file->buffer + file->buffered, bytes, length);
        file->buffered += length;
    }
}

gb_status gb_whole_file_close(gb_whole_file *file, gb_error *error) {
    flush(file);
    const int failure = gb_output_close(&file->output, !file->cause);
    if (!file->cause) file->cause = failure;
    return report(file, error);
}
