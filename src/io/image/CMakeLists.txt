target_sources(guardband_io PRIVATE image.c texels.c png.c png_filters.c jpeg.c jpeg_stb.c bmp.c tga.c)
guardband_io_compiles_stb(jpeg_stb.c)

guardband_io_uses(libjpeg GB_HAVE_LIBJPEG)
if(GUARDBAND_libjpeg_FOUND)
  target_sources(guardband_io PRIVATE jpeg_turbo.c)
endif()
