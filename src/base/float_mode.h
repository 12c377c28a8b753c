// A host may round another way, flush denormals or trap. Every public function that computes
// sets the standard mode on entry and puts the host's back on return.
#ifndef GB_BASE_FLOAT_MODE_H
#define GB_BASE_FLOAT_MODE_H

#include <fenv.h>

typedef fenv_t gb_float_mode;

static inline gb_float_mode gb_float_mode_enter(void) {
    gb_float_mode host;
    (void)fegetenv(&host);
    (void)fesetenv(FE_DFL_ENV);
    return host;
}

static inline void gb_float_mode_leave(const gb_float_mode *host) { (void)fesetenv(host); }

#endif
