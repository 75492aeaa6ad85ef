# The simulated drive of dc-servo.yaml with a fault: its speed loop's integral gain is four times too high.
# acceptance.yaml fails it on the overshoot of "loop gain".
name: DC servo, loop gain too high
driver: sim
sim:
  drive: {model: dc-servo, integral_time: 2.5 ms, friction: 0.1 N*m}
  tacho_noise: 0.3 mm/min
  encoder_resolution: 1 um
