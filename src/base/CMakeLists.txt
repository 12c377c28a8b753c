target_sources(guardband_core PRIVATE error.c memory.c pool.c sized.c version.c)
