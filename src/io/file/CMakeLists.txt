target_sources(guardband_io PRIVATE
  loader.c notes.c names.c finder.c source.c sniff.c text.c unicode.c words.c number.c)

guardband_io_uses(zlib GB_HAVE_ZLIB)
if(GUARDBAND_zlib_FOUND)
  target_sources(guardband_io PRIVATE gunzip_zlib.c)
else()
  target_sources(guardband_io PRIVATE gunzip_stb.c)
  guardband_io_compiles_stb(gunzip_stb.c)
endif()
