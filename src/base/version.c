// The version as text, made from the numbers in the header.
#include <guardband/base.h>

#define TEXT(number) #number
#define VERSION_TEXT(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

const char *gb_version(void) {
    return VERSION_TEXT(GB_VERSION_MAJOR, GB_VERSION_MINOR, GB_VERSION_PATCH);
}
