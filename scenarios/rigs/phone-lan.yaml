# A speaker, and any phone on the same Wi-Fi that records through its browser.
#
# The page is served over HTTPS, to whoever has the address that the bench prints.
speaker: {device: default}
phone:
  address: lan # or one of this computer's addresses, if it is on several networks
  port: 8750
