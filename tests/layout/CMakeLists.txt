# The shape of the source: see layers.py.
guardband_script_test(layer_rules test_layers.py LABELS installed)
add_test(NAME layers COMMAND "${GUARDBAND_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/layers.py")
