; Prints a dot, spends 14 rounds of 65,536 LOOPs (17 clocks each on an 8088), and prints a checksum.
        cpu  8086
        org  100h
        mov  ah, 02h
        mov  dl, '.'
        int  21h
        mov  ax, 14
        xor  cx, cx
.spin:  loop .spin
        dec  ax
        jnz  .spin
%include "report.inc"
