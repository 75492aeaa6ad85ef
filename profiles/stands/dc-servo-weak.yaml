# The simulated drive of dc-servo.yaml with a fault: its current is limited to 12 A, not 35 A.
# acceptance.yaml fails it on the times of "current limit".
name: DC servo, weak current limit
driver: sim
sim:
  drive: {model: dc-servo, current_limit: 12 A, friction: 0.1 N*m}
  tacho_noise: 0.3 mm/min
  encoder_resolution: 1 um
