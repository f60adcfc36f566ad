"""The jobs, each joining the layers below. The public names are those that `harness` exports."""
