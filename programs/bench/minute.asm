; Waits for a minute by asking DOS the time, again and again.
        cpu  8086
        org  100h
        mov  ah, 2Ch
        int  21h
        mov  bx, 60
.second:mov  bh, dh
.poll:  mov  ah, 2Ch
        int  21h
        cmp  dh, bh
        je   .poll
        dec  bl
        jnz  .second
        mov  ax, cx
%include "report.inc"
