// A host may round another way, flush denormals or trap. Every public function that computes
// sets the standard mode on entry and puts the host's back on return.
#ifndef GB_BASE_FLOAT_MODE_H
#define GB_BASE_FLOAT_MODE_H

#include <fenv.h>

// Where the C library can switch the modes without the flags, that is a hundred times faster.
#ifdef FE_DFL_MODE
typedef femode_t gb_float_mode;
#define GB_GET_FLOAT_MODE fegetmode
#define GB_SET_FLOAT_MODE fesetmode
#define GB_STANDARD_FLOAT_MODE FE_DFL_MODE
#else
typedef fenv_t gb_float_mode;
#define GB_GET_FLOAT_MODE fegetenv
#define GB_SET_FLOAT_MODE fesetenv
#define GB_STANDARD_FLOAT_MODE FE_DFL_ENV
#endif

static inline gb_float_mode gb_float_mode_enter(void) {
    gb_float_mode host;
    (void)GB_GET_FLOAT_MODE(&host);
    (void)GB_SET_FLOAT_MODE(GB_STANDARD_FLOAT_MODE);
    return host;
}

static inline void gb_float_mode_leave(const gb_float_mode *host) { (void)GB_SET_FLOAT_MODE(host); }

#endif
