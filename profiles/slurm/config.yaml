# snakemake --profile profiles/slurm
# Each rule asks for its own memory and wall time, and for more on each retry.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
local-cores: 1
# Your site may need these.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
