# Only a speaker, for `osa-bench play` into a device that records by itself.
speaker:
  device: default # `osa-bench devices` lists the names
  gain_db: 0
  ceiling_dbfs: -1 # nothing is played above this
  latency: 0.5s # raise it if the sound drops out
