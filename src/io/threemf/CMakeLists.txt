target_sources(guardband_io PRIVATE threemf.c)
guardband_io_opens(libzip GB_LIBZIP_FILE)
guardband_io_opens(expat GB_EXPAT_FILE)
if(GUARDBAND_libzip_FOUND AND GUARDBAND_expat_FOUND)
  target_sources(guardband_io PRIVATE package.c mend.c xml.c model.c aids.c objects.c paint.c
                                      layers.c)
endif()
