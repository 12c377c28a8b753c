target_sources(guardband_core PRIVATE occluders.c patches.c)
