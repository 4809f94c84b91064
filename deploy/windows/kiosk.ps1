# Opens the app full screen once it answers. Edge's own kiosk mode is private, and would forget unsent entries.
while ($true) {
    try { $null = Invoke-WebRequest http://127.0.0.1:8000/healthz -UseBasicParsing -TimeoutSec 5; break } catch { Start-Sleep 1 }
}
Start-Process msedge ('--app=http://127.0.0.1:8000/ --start-fullscreen --no-first-run ' +
    "--autoplay-policy=no-user-gesture-required --user-data-dir=`"$env:LOCALAPPDATA\fieldapp-browser`"")
