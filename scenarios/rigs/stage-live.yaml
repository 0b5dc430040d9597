# Every channel at once: sound, oximeter, and a phone on a tilt stage read through phyphox.
#
# Copy this file and set the port and the address. Wiring and parts are in docs/motion.md.
# Set $110=2000 and $120=100 in the controller: GRBL's defaults are too slow for most nights.
speaker: {device: default}
microphone: {device: default}
oximeter: {port: pty, protocol: nonin-2}
stage: {port: /dev/ttyACM0, lever_mm: 150, rest_deg: 6, travel_mm: 15}
phyphox:
  url: http://127.0.0.1:8080 # put here the address that phyphox shows under "Allow remote access"
# turns: {notice: 5s} # be told when to turn the phone; otherwise software turns it
