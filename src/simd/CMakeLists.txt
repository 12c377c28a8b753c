target_sources(guardband_core PRIVATE isa.c true_lanes.c)
