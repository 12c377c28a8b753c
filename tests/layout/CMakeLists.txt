# The shape of the source: see layers.py.
guardband_script_test(layer_rules test_layers.py LABELS installed)
