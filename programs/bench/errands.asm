; Makes the calls that a compiler makes, a few times over. The build runs it in an empty folder, so that V8's code cache
; holds their code. It starts itself once, with a tail.
        cpu  8086
        org  100h
%macro  dos  1
        mov  ax, %1
        int  21h
%endmacro
%macro  must 1
        dos  %1
        jnc  %%done
        dos  4C01h
%%done:
%endmacro
        cmp  byte [80h], 0
        je   parent
        ret
parent: mov  bx, 1000h
        must 4A00h
        fninit
        fnstsw [buffer]
        fnstcw [buffer]
        int  11h
        int  12h
        mov  bp, 40
round:  dos  3000h
        dos  2A00h
        dos  2C00h
        dos  1900h
        dos  3300h
        dos  3700h
        dos  3500h
        mov  dx, quiet
        dos  2560h
        int  60h
        mov  dx, buffer
        dos  1A00h
        mov  si, buffer
        xor  dx, dx
        must 4700h
        mov  bx, 100h
        must 4800h
        mov  es, ax
        xor  di, di
        mov  cx, 400h
        rep  stosw
        mov  cx, 400h
        rep  movsw
        must 4900h
        push cs
        pop  es
        mov  dx, name
        dos  3D00h
        xor  cx, cx
        must 3C00h
        must 3C00h
        xchg bx, ax
        must 4400h
        mov  cx, 200h
        must 4000h
        must 5700h
        must 3E00h
        dec  bx
        must 3E00h
        mov  dx, name
        must 4300h
        must 4E00h
        dos  4F00h
        must 3D02h
        xchg bx, ax
        xor  cx, cx
        xor  dx, dx
        must 4200h
        mov  dx, buffer
        mov  cx, 200h
        must 3F00h
        must 3E00h
        mov  dx, name
        must 4100h
        mov  bx, 1
        must 4400h
        mov  dx, text
        mov  cx, 1
        must 4000h
        dos  0900h
        dec  bp
        jz   child
        jmp  round
child:  mov  si, name
        mov  di, buffer
        dos  2901h
        mov  [block+4], cs
        mov  dx, self
        mov  bx, block
        must 4B00h
        dos  4D00h
        dos  4C00h
quiet:  iret

name:   db   "WORK.TMP", 0
self:   db   "ERRANDS.COM", 0
text:   db   13, "$"
tail:   db   1, " ", 13
block:  dw   0, tail, 0, 0, 0, 0, 0
buffer:
