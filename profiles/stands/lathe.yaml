# The built-in stand: a simulation of the lathe in Darbinyan's paper, with good sensors.
name: Darbinyan's lathe
driver: sim
rate: 1 kHz
screw_pitch: 10 mm
travel: 1000 mm
sim:
  drive: {model: darbinyan, delay: 20 ms}
  tacho_noise: 0.15 mm/min     # rms
  current_noise: 10 mA
  current_bits: 12
  encoder_resolution: 1 um
  scale_resolution: 1 um
