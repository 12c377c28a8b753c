target_sources(guardband_core PRIVATE error.c memory.c os.c pool.c sized.c version.c)
