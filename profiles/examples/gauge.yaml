# For `feedbench geometry`. The readings are computed, to 0.1 um, for a made-up machine with
#   backlash     x 8, y 5, z 3 um
#   pitch error  x 15, y -10, z 5 um/m
#   squareness   xy 18, xz 12, yz -8 um/m
# and a gauge that is set askew by 0.1 to 0.25 degrees. Where a reading is a list, its mean is used.
#
# forward, reverse      one and the same point, reached from the two directions
# length, faces         the gauge across this axis, as calibrated; outer, or inner as in a slot
# low_face, high_face   touches on those two faces, along one line of the axis
# radius_...            the probe's effective radius when it moves that way
# along_...             touches on one of those faces, at places along another axis
limits: {setup_angle: 0.5 deg, backlash: 10 um, pitch_error: 20 um/m, squareness: 20 um/m}
x:
  forward: 150.0040 mm
  reverse: 149.9960 mm
  length: 400 mm
  faces: outer
  low_face: 96.0973 mm
  high_face: 502.0804 mm
  radius_forward: 2.995 mm
  radius_reverse: 2.997 mm
  along_y: {at: [90 mm, 370 mm], readings: [96.7056 mm, 95.4889 mm]}
  along_z: {at: [70 mm, 250 mm], readings: [96.3318 mm, 95.8627 mm]}
y:
  forward: 150.0025 mm
  reverse: 149.9975 mm
  length: 300 mm
  faces: outer
  low_face: 77.7060 mm
  high_face: 383.6994 mm
  radius_forward: 2.995 mm
  radius_reverse: 2.997 mm
  along_x: {at: [110 mm, 490 mm], readings: [76.8761 mm, 78.5359 mm]}
  along_z: {at: [70 mm, 250 mm], readings: [77.8638 mm, 77.5482 mm]}
z:
  forward: 150.0015 mm
  reverse: 149.9985 mm
  length: 200 mm
  faces: inner
  low_face: 63.7808 mm
  high_face: 257.7918 mm
  radius_forward: 2.995 mm
  radius_reverse: 2.997 mm
  along_x: {at: [110 mm, 490 mm], readings: [63.2848 mm, 64.2767 mm]}
  along_y: {at: [90 mm, 370 mm], readings: [63.5348 mm, 64.0267 mm]}
