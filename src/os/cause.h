// Why a call to the system failed, in words. Unlike strerror, this is safe on any thread.
#ifndef GB_OS_CAUSE_H
#define GB_OS_CAUSE_H

// A failure is a value of errno, or one of these.
enum { GB_FILE_OUTSIDE = -1, GB_FILE_NOT_REGULAR = -2 };

typedef struct gb_cause {
    char text[96];
} gb_cause;

gb_cause gb_cause_of(int failure);

#endif
