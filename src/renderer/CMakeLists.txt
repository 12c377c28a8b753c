target_sources(guardband_core PRIVATE
  backdrop.c effects.c options.c pass.c render.c renderer.c run.c studio.c)
guardband_core_kernels(guardband_renderer kernels.c)
