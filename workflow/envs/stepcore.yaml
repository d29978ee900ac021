# With --software-deployment-method conda, each job has this on its PATH, for the programs of your own methods.
# The steps themselves always run in the Python that holds stepcore and Snakemake.
channels:
  - conda-forge
dependencies:
  - python>=3.11
