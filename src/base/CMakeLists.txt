target_sources(guardband_core PRIVATE error.c memory.c pool.c released.c sized.c version.c)
