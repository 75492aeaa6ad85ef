# The simulated drive of dc-servo.yaml with a fault: its speed loop's gain is a quarter, with three times the integral time.
# acceptance.yaml fails it on T2 of "loop gain".
name: DC servo, loop gain too low
driver: sim
sim:
  drive: {model: dc-servo, speed_gain: 0.3 A/(rad/s), integral_time: 30 ms, friction: 0.1 N*m}
  tacho_noise: 0.3 mm/min
  encoder_resolution: 1 um
