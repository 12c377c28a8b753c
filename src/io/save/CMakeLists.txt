target_sources(guardband_io PRIVATE npy.c picture.c save.c view_json.c whole_file.c)
guardband_io_uses(libdeflate GB_HAVE_LIBDEFLATE)
