target_sources(guardband_core PRIVATE
  ambient/occluders.c ambient/patches.c
  caps/cap.c caps/fill.c caps/loops.c caps/rooms.c caps/section.c caps/weld.c)
guardband_core_kernels(guardband_effects ambient/ambient.c)
