target_sources(guardband_core PRIVATE
  ambient/facets.c ambient/occluders.c ambient/patches.c
  caps/cap.c caps/fill.c caps/loops.c caps/rooms.c caps/section.c caps/weld.c
  maps/site.c points/eye_dome_plan.c shadows/floor_plan.c shadows/levels.c)
guardband_core_kernels(guardband_effects ambient/ambient.c
  maps/pages.c points/eye_dome.c shadows/filter.c shadows/floor.c)
