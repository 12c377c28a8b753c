target_sources(guardband_io PRIVATE image.c jpeg_segments.c stb.c)
guardband_io_compiles_stb(stb.c)

# stb does each of these jobs where the library is missing.
guardband_io_uses(libdeflate GB_HAVE_LIBDEFLATE)
if(GUARDBAND_libdeflate_FOUND)
  target_sources(guardband_io PRIVATE png_libdeflate.c)
endif()
guardband_io_uses(libjpeg GB_HAVE_LIBJPEG)
if(GUARDBAND_libjpeg_FOUND)
  target_sources(guardband_io PRIVATE jpeg_turbo.c)
endif()
