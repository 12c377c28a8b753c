target_sources(guardband_core PRIVATE cap.c fill.c loops.c rooms.c section.c weld.c)
