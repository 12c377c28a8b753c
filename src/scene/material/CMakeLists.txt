target_sources(guardband_core PRIVATE
  material.c texture.c derived.c refine.c light.c environment.c sun.c)
guardband_core_kernels(guardband_texels atlas.c kernels.c)
