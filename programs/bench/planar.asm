; Drawing in mode 12h: fills, lines with a bit mask for each pixel, sprites by planes, and scrolling by the latches.
        cpu  8086
        org  100h
SEQUENCER equ 3C4h
GRAPHICS equ 3CEh
STRIDE  equ  80
SCREEN  equ  STRIDE*480

%macro set 2                            ; a register of the controller in DX
        mov  ax, (%2) << 8 | (%1)
        out  dx, ax
%endmacro

        mov  ax, 12h
        int  10h
        mov  ax, 0A000h
        mov  es, ax
        cld
round:  mov  dx, GRAPHICS               ; clear a band to one colour, in write mode 2
        set  5, 2
        mov  al, [rounds]
        mov  ah, al
        mov  di, SCREEN/2
        mov  cx, SCREEN/4
        rep  stosw

        set  5, 0                       ; a fan of lines, by set/reset and exclusive or
        set  1, 0Fh
        set  3, 18h
        mov  bp, 60
.line:  mov  ax, bp
        add  ax, [rounds]
        mov  ah, al
        mov  al, 0
        out  dx, ax
        mov  ax, 8008h
        xor  di, di
        xor  bx, bx
        mov  cx, 640
.pixel: out  dx, ax
        or   [es:di], al
        ror  ah, 1
        adc  di, 0
        add  bx, bp
        cmp  bx, 82
        jb   .level
        sub  bx, 82
        add  di, STRIDE
.level: loop .pixel
        dec  bp
        jnz  .line
        set  8, 0FFh
        set  3, 0
        set  1, 0

        mov  dx, SEQUENCER              ; sprites of 32 by 32, a plane at a time; this code is their picture
        mov  bp, 40
.sprite:
        mov  si, 100h
        mov  ax, 0802h
.plane: out  dx, ax
        mov  di, bp
        mov  cl, 9
        shl  di, cl
        add  di, [rounds]
        mov  bx, 32
.row:   mov  cx, 2
        rep  movsw
        add  di, STRIDE-4
        dec  bx
        jnz  .row
        sub  si, 100
        shr  ah, 1
        jnz  .plane
        dec  bp
        jnz  .sprite
        set  2, 0Fh

        mov  dx, GRAPHICS               ; scroll up a line, in write mode 1
        set  5, 1
        push ds
        push es
        pop  ds
        mov  si, STRIDE
        xor  di, di
        mov  cx, SCREEN-STRIDE
        rep  movsb

        set  5, 8                       ; look for a colour, in read mode 1
        set  2, 5
        mov  si, 200*STRIDE
        mov  cx, 40*STRIDE
        mov  bx, [cs:sum]
.find:  lodsb
        add  bl, al
        rol  bx, 1
        loop .find
        pop  ds
        mov  [sum], bx
        dec  word [rounds]
        jz   finish
        jmp  round

finish: set  5, 0
        mov  ax, 0304h
.plane: out  dx, ax
        xor  di, di
.word:  add  bx, [es:di]
        adc  bx, di
        rol  bx, 1
        add  di, 2
        cmp  di, SCREEN
        jb   .word
        dec  ah
        jns  .plane
        push bx
        mov  ax, 3
        int  10h
        pop  ax
%include "report.inc"
rounds: dw   600
sum:    dw   0
