# A simulated DC servo: the 3.5 N·m, 209 rad/s motor that Zhilevski and Mikhov choose for a 10 mm
# screw. The paper gives only those two figures; the other constants are typical of such a motor.
name: DC servo, 3.5 N·m
driver: sim
rate: 1 kHz
screw_pitch: 10 mm
travel: unlimited
max_speed: 21 m/min
load_motor: {torque_constant: 0.5 N*m/A, max_current: 20 A, rated_current: 10 A}
sim:
  drive:
    model: dc-servo
    inertia: 0.004 kg*m^2          # with the screw and the load motor
    torque_constant: 0.5 N*m/A
    resistance: 1.2 ohm
    inductance: 4 mH
    voltage_limit: 160 V
    current_limit: 35 A
    current_bandwidth: 2000 rad/s
    speed_gain: 1.2 A/(rad/s)
    integral_time: 10 ms
    friction: 0.1 N*m
  tacho_noise: 0.3 mm/min          # rms
  current_noise: 10 mA
  encoder_resolution: 1 um
  scale_resolution: 0.1 um
  backlash: 20 um
  pitch_error: 50 um/m
