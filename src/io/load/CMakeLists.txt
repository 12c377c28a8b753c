target_sources(guardband_io PRIVATE
  load.c loader.c model.c meshes.c parts.c scene.c
  arena.c names.c notes.c unicode.c equals.c
  finder.c source.c text.c sniff.c statement.c number.c
  obj.c obj_chunk.c obj_merge.c obj_state.c elements.c vertices.c
  primitives.c twins.c ears.c point_tree.c normals.c smoothing.c
  library.c mtl.c materials.c appearance.c
  texture_files.c textures.c image.c jpeg_segments.c stb.c)

# stb does each of these jobs where the library is missing.
guardband_io_uses(libdeflate GB_HAVE_LIBDEFLATE)
if(GUARDBAND_libdeflate_FOUND)
  target_sources(guardband_io PRIVATE image_png.c)
endif()
guardband_io_uses(libjpeg GB_HAVE_LIBJPEG)
if(GUARDBAND_libjpeg_FOUND)
  target_sources(guardband_io PRIVATE image_jpeg.c)
endif()
guardband_io_uses(zlib GB_HAVE_ZLIB)
if(GUARDBAND_zlib_FOUND)
  target_sources(guardband_io PRIVATE gunzip_zlib.c)
else()
  target_sources(guardband_io PRIVATE gunzip_stb.c)
endif()

# On damaged files stb_image overflows integers, shifts negative ones and copies no bytes to NULL.
# That only spoils pixels. Sanitizers still check its every access to memory.
set_source_files_properties(stb.c TARGET_DIRECTORY guardband_io PROPERTIES
  COMPILE_OPTIONS "-fwrapv;-fno-sanitize=shift,pointer-overflow,nonnull-attribute")
