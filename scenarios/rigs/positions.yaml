# Position agreement with a real phone, which you turn when told. No stage is needed.
#
# Copy this file and set the address. docs/motion.md has a night to go with it.
turns:
  notice: 5s # a warning before each turn
phyphox:
  url: http://127.0.0.1:8080 # put here the address that phyphox shows under "Allow remote access"
  on_stage: false
