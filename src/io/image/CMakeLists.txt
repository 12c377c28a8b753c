target_sources(guardband_io PRIVATE image.c texels.c png.c png_filters.c jpeg.c jpeg_stb.c bmp.c tga.c
  webp.c tiff.c dds.c dds_bc7.c exr.c radiance.c floats.c)
guardband_io_compiles_stb(jpeg_stb.c)

guardband_io_uses(libjpeg GB_HAVE_LIBJPEG)
if(GUARDBAND_libjpeg_FOUND)
  target_sources(guardband_io PRIVATE jpeg_turbo.c)
endif()

guardband_io_opens(libwebp GB_LIBWEBP)
guardband_io_opens(libtiff-4 GB_LIBTIFF libtiff 4.5)
guardband_io_opens(OpenEXR GB_LIBOPENEXR "libOpenEXR[-.]" 3.1)
guardband_io_opens(OpenEXR GB_LIBOPENEXRCORE libOpenEXRCore 3.1)
