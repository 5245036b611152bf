seed: 1e3
a: &x [1, {b: "c\n"}]
c: *x
period: 2001-01-31T06:00+01:00
d: |
  text
