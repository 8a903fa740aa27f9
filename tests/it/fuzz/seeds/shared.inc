.param base=10
.subckt shunt a b c=1n
C1 a b {c}
.ends
