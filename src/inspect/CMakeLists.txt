target_sources(guardband_core PRIVATE
  frustum.c observation.c observed_mesh.c replay.c trace.c trace_stages.c)
