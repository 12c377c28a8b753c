target_sources(guardband_io PRIVATE
  loader.c notes.c names.c finder.c source.c sniff.c text.c unicode.c words.c number.c inflate.c)
target_sources(guardband_io PRIVATE cursor.c)
guardband_io_compiles_stb(inflate.c)

# stb does the job of either library where it is missing.
guardband_io_uses(libdeflate GB_HAVE_LIBDEFLATE)
guardband_io_uses(zlib GB_HAVE_ZLIB)
if(GUARDBAND_zlib_FOUND)
  target_sources(guardband_io PRIVATE gunzip_zlib.c)
else()
  target_sources(guardband_io PRIVATE gunzip_stb.c)
endif()
