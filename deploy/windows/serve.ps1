# Runs the app at boot, and again whenever it ends.
$state = "$env:ProgramData\fieldapp"
if ((Get-Service mosquitto -ErrorAction SilentlyContinue) -and (Test-Path "$state\app-password")) {
    $env:FIELDAPP_MQTT = "mqtt://fieldapp:$(Get-Content "$state\app-password")@127.0.0.1:1883"
}
while ($true) {
    & "$(Get-Content "$PSScriptRoot\current.txt")\Scripts\python.exe" -u -m fieldapp serve --lan --data "$state\site" *>> "$state\serve.log"
    Start-Sleep 2
}
