#!/bin/sh
# The guest's init. It only acts, and sends /out home; check_comedi.py does the judging.
/bin/busybox --install -s /bin
export PATH=/bin HOME=/root
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
insmod /comedi.ko
insmod /comedi_test.ko
mkdir /out
cd /files || exit

# Keeps a command's output, errors and exit code under a name.
keep() {
    name=$1
    shift
    "$@" >"/out/$name.out" 2>"/out/$name.err"
    echo $? >"/out/$name.code"
}

# Runs under load, sends a signal to one of the two processes, and reads the outputs back.
disturb() {
    keep "$1" feedbench run loaded.yaml --stand card.yaml --yes --json --out "$1" &
    run=$!
    keep "$1-before" play_drive on
    [ "$1" = kill-stand ] && keep busy feedbench monitor --stand card.yaml
    for process in $(pidof feedbench); do
        [ "$(cat "/proc/$process/comm")" = "$3" ] && kill "-$2" "$process"
    done
    wait $run
    for _ in $(seq 600); do
        grep -qs '(feedbench-stand) [^Z]' /proc/[0-9]*/stat && sleep 0.1
    done
    keep "$1-after" play_drive
    keep "$1-info" feedbench info --json "$1"/*/run.fbrun
    sleep 3
}

keep probe feedbench probe --json
keep no-channel feedbench monitor --stand no-channel.yaml
keep no-counter feedbench monitor --stand no-counter.yaml
play_drive 0.9 0.24 0.3 &
drive=$!
keep step feedbench run step.yaml --stand card.yaml --yes --json
keep step-after play_drive
disturb kill-stand KILL feedbench-stand
disturb kill-host KILL feedbench
disturb hang-stand STOP feedbench-stand
disturb end-host TERM feedbench
keep heat ls /root/.local/state/feedbench
kill $drive
keep stream feedbench monitor --stand streaming.yaml --time 2 --json

ln -s /dev/ttyS1 /dev/stand-by-id
keep serial feedbench run lathe-step.yaml --stand serial.yaml --yes --json

stty -F /dev/ttyS2 raw
tar -cz -C /out . | base64 >/dev/ttyS2
echo finished >/dev/ttyS2
sleep 1
poweroff -f
