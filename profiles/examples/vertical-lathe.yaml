# For `feedbench turning`. The speed and the six regimes are those of Mironenko, Mirantsov and
# Kovalev (2014). The paper gives no masses, stiffnesses or forces: those here are only examples.
spindle_speed: 11.8 rpm
depth: [12 mm, 14 mm, 18 mm]
feed: [0.5 mm/rev, 1 mm/rev]
lead_angle: 60 deg
specific_force_x: 700 MPa     # along the feed
specific_force_y: 550 MPa     # along the depth

ram:
  mass: 400 kg
  stiffness_x: 100 N/um
  stiffness_y: 140 N/um
  damping_x: 24000 N*s/m
  damping_y: 28000 N*s/m
insert:
  stiffness_xi: 2500 N/um
  stiffness_psi: 3000 N/um
  T11: 0.2 ms
  T12: 0.04 ms
  T21: 0.18 ms
  T22: 0.04 ms

runout_x: 0.02 mm
runout_y: 0.3 mm
random_spread: 3 %            # of the force, drawn anew every random_time
random_time: 2 ms
with_insert: true             # the paper's two switches
regeneration: true
revolutions: 8
