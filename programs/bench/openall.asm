; Opens and closes every file in the current directory.
        cpu  8086
        org  100h
        xor  bp, bp
        mov  ah, 4Eh
        xor  cx, cx
        mov  dx, pattern
.find:  int  21h
        jc   .done
        mov  ax, 3D00h
        mov  dx, 80h + 1Eh              ; the name in the DTA
        int  21h
        jc   .done
        mov  bx, ax
        mov  ah, 3Eh
        int  21h
        inc  bp
        mov  ah, 4Fh
        jmp  .find
.done:  mov  ax, bp
%include "report.inc"
pattern:db   "*.*", 0
