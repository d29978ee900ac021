# snakemake --profile profiles/slurm
# Each job asks for the memory and wall time that its runs are expected to need, and for more on a retry.
executor: slurm
jobs: 200
# A job that runs out of time hands its other runs to its retry. This many suffice for ten times the estimate.
retries: 8
latency-wait: 60
local-cores: 1
# The plugin waits for Slurm to start a preempted job again, which Slurm does only if it may requeue it.
slurm-requeue: true
# Your site may need these.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
