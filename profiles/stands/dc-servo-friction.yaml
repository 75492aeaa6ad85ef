# The simulated drive of dc-servo.yaml with a fault: its friction is ten times too high.
# acceptance.yaml fails it on the rise time of "friction".
name: DC servo, heavy friction
driver: sim
sim:
  drive: {model: dc-servo, friction: 1 N*m, stiction: 1.2 N*m}
  tacho_noise: 0.3 mm/min
  encoder_resolution: 1 um
