; The 387's functions: 200,000 rounds of sin(x) * exp(-x / 50) + log(x) + sqrt(x) + atan(x) + pow(x, 0.3).
        cpu  386
        org  100h
        finit
        fldz                            ; the sum
round:  fild dword [count]
        fmul qword [pitch]
        fst  qword [x]
        fmul qword [decay]
        fldl2e
        fmulp st1, st0
        call power
        fld  qword [x]
        fsin
        fmulp st1, st0
        faddp st1, st0
        fldln2
        fld  qword [x]
        fyl2x
        faddp st1, st0
        fld  qword [x]
        fsqrt
        faddp st1, st0
        fld  qword [x]
        fld1
        fpatan
        faddp st1, st0
        fld  qword [degree]
        fld  qword [x]
        fyl2x
        call power
        faddp st1, st0
        dec  dword [count]
        jnz  round
        fistp dword [count]
        mov  ax, [count]
%include "report.inc"

; Raises 2 to ST.
power:  fld  st0
        frndint
        fsub st1, st0
        fxch st1
        f2xm1
        fld1
        faddp st1, st0
        fscale
        fstp st1
        ret

pitch:  dq   0.001
decay:  dq   -0.02
degree: dq   0.3
x:      dq   0.0
count:  dd   200000
