target_sources(guardband_core PRIVATE clip_direct.c)
