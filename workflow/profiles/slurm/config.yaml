# snakemake --workflow-profile slurm, or erosion-cfd run --slurm. See docs/clusters.md.
# Memory and run time come from each rule, which estimates them from the mesh and doubles them for a second attempt.
executor: slurm
jobs: 100
max-threads: 8
retries: 1
latency-wait: 60
seconds-between-status-checks: 5
slurm-init-seconds-before-status-checks: 5
# Unlike sacct, squeue needs no accounting database.
slurm-status-command: squeue
keep-going: true
scheduler: greedy
# A killed run is simply started again. The workflow takes a lock of its own, which cannot go stale.
nolock: true
rerun-incomplete: true
# Each rule starts its stage's process itself, so no further Snakemake need stand between.
force-use-threads: true
# All but the source cache, which would need a writable home.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
