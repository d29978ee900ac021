"""One module, or package, for each paper, beside a YAML file of the same name with its published figures."""
