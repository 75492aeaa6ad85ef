# A stand behind a microcontroller that runs the feedbench firmware. To try it with no board:
#   build/firmware-pty /tmp/stand &
# and write `device: /tmp/stand` here.
name: Serial stand
driver: serial
device: /dev/ttyUSB0        # a name in /dev/serial/by-id stays the same when it is plugged in again
baud: 115200                # carries 1 kHz; 921600 carries 10 kHz
rate: 1 kHz

screw_pitch: 10 mm
travel: 500 mm              # or unlimited, on a motor-to-motor stand
start_position: 250 mm      # where the axis stands when a run begins
max_speed: 10 m/min
acceleration: 1 m/s^2       # of approaches, and of the safe stop
traverse_speed: 2 m/min     # between control points
watchdog: 100 ms

load_motor:
  torque_constant: 0.5 N*m/A
  max_current: 15 A
  rated_current: 8 A
  thermal_time: 60 s
  quadrants: 4

# The board says which channels it has, and their scales. Correct one, or leave it out, like this:
# tachogenerator: {gain: 1.012, offset: 0.4 mm/min}
# table_scale: none
