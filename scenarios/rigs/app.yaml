# A speaker, and your own Android app as the detector. Copy this, and put in your app's names.
speaker: {device: default}
app:
  package: com.example.sleep
  activity: .MainActivity
  # start_action: com.example.sleep.START # a broadcast, if launching it is not enough
  stop_action: com.example.sleep.STOP # without one the app is force-stopped
  save_within: 3s
  events: /sdcard/Android/data/com.example.sleep/files/events.csv
  # labels: {pause: apnea}
  # serial: R58M12ABCDE # if `adb devices` lists several phones
