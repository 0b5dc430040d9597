# A speaker, and an Android phone on USB that records through its browser.
#
# Run `adb reverse tcp:8750 tcp:8750`, then scan the code that the bench prints.
speaker: {device: default}
phone:
  address: 127.0.0.1
  port: 8750
  wait: 10min # for the phone to start, or to come back after a dropped connection
# profile: my-phone.json # from `osa-bench calibrate`: nights then play at their true level
