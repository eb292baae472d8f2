# Read by every `snakemake` in this checkout.
cores: all
keep-going: true
scheduler: greedy
# A killed run is simply started again. The workflow takes a lock of its own, which cannot go stale.
nolock: true
rerun-incomplete: true
# Each rule starts its stage's process itself, so no further Snakemake need stand between.
force-use-threads: true
# All but the source cache, which would need a writable home.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
