target_sources(guardband_core PRIVATE
  material.c texture.c derived.c refine.c light.c environment.c)
