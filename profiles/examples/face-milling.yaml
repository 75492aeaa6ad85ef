# For `feedbench size`: the worked example of Zhilevski and Mikhov (2014), a face mill in low-alloy
# steel. The first motor is their choice; the other two are made up.
cutter_diameter: 80 mm
teeth: 8
cut_width: 50 mm
cut_depth: 3 mm
lead_angle: 45 deg
feed_per_tooth: 0.35 mm
cutting_speed: 2.75 m/s

specific_force: 1700 MPa      # for a chip of 1 mm
force_exponent: 0.25
feed_power_share: 5 %         # of the cutting power; they give 1 to 5 %

rapid_speed: 20 m/min
screw_pitches: [5 mm, 10 mm, 20 mm, 40 mm]
motors:
  - {name: the paper's, torque: 3.5 N*m, speed: 209.34 rad/s}
  - {name: small and fast, torque: 1.6 N*m, speed: 4500 rpm}
  - {name: large and slow, torque: 7 N*m, speed: 1200 rpm}
