# What others get: the examples, the libraries' symbols, and the installed files.
add_subdirectory("${PROJECT_SOURCE_DIR}/examples" examples)

guardband_script_test(examples test_examples.py)
guardband_script_test(assertions test_assertions.py)
guardband_script_test(dev test_dev.py LABELS installed)
if(GUARDBAND_INSTALL)
  guardband_script_test(interface test_interface.py LABELS installed)
  guardband_script_test(install test_install.py LABELS installed)
endif()
