# No hardware: the simulator models the room, the microphone and the sensors.
#
# A rig names only the channels that it carries, so this one names none.
