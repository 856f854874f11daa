# Saves the screen $seconds after power-on.

set save_settings_on_exit off
set throttle off
foreach {name value} {scanline 0 blur 0 gamma 1} {set $name $value}
# Only while it records does openMSX skip no frame, however busy the host is.
after time [expr {$seconds - 0.1}] {record start -videoonly ./all.avi}
after time $seconds {
    screenshot -raw -doublesize ./screen.png
    set file [open screen w]
    puts -nonewline $file done
    close $file
}
