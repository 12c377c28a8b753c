// Ctrl+C in a long call. Asking Python means taking its lock, which another thread may hold for
// milliseconds, so the library's frequent questions are passed on only now and then, and a short
// call passes on none.
#include "os/os.h"
#include "python/binding.h"

enum { NS_BETWEEN_QUESTIONS = 100 * 1000 * 1000 };

py_watch py_watch_start(py_keep_going *keep_going) {
    return (py_watch){keep_going, gb_os_nanoseconds() + NS_BETWEEN_QUESTIONS};
}

bool py_watch_check(void *watch, double done) {
    (void)done;
    py_watch *self = watch;
    if (!self->keep_going) return false;
    if (gb_os_nanoseconds() < self->due_ns) return true;
    *self = py_watch_start(self->keep_going() ? self->keep_going : NULL);
    return self->keep_going != NULL;
}
