# The base case of hansen2016.csv: two wells, two chokes and three elbows, after Hansen (2016).
#   erosion-cfd fleet config/registers/hansen2016.csv --base config/registers/hansen2016.yaml --screen-only
# The sand rate and the gallery are those that the thesis's results imply; the pressure, walls and cage are assumed.
format: 1
geometry:
  kind: elbow
  angle: 90 deg
fluid:
  liquid: {density: 800 kg/m^3, viscosity: 2e-3 Pa*s}
  gas: {density: 100 kg/m^3, viscosity: 1.5e-5 Pa*s}
flow:
  pressure: 100 bar
sand:
  diameter: 250 um
  density: 2500 kg/m^3
  rate: 0.625 kg/s  # from each well
  sharpness: 0.53
wall:
  material: carbon-steel
  thickness: 10 mm
  brinell: 120
screening:
  geometry_factor: 2
  sand_velocity: liquid
