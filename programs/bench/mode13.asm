; Drawing in mode 13h, as a game does: a backdrop in a buffer, a copy to the screen, sprites, and a new palette.
        cpu  8086
        org  100h
DAC_INDEX equ 3C8h
ACROSS  equ  320
SCREEN  equ  ACROSS*200

        mov  ax, 13h
        int  10h
        cld
round:  mov  ax, cs                     ; the backdrop
        add  ax, 1000h
        mov  es, ax
        xor  di, di
        mov  dx, [rounds]
.line:  mov  cx, ACROSS
.pixel: mov  al, cl
        add  al, dh
        xor  al, dl
        stosb
        loop .pixel
        inc  dx
        cmp  di, SCREEN
        jb   .line

        push ds
        push es
        pop  ds
        mov  ax, 0A000h
        mov  es, ax
        xor  si, si
        xor  di, di
        mov  cx, SCREEN/2
        rep  movsw
        pop  ds

        mov  bp, 60                     ; sprites of 16 by 16, clear where this code has even bytes
.sprite:
        mov  ax, 907
        mul  bp
        add  ax, [rounds]
        mov  di, ax
        mov  si, 100h
        mov  dx, 16
.row:   mov  cx, 16
.dot:   lodsb
        test al, 1
        jz   .clear
        xor  [es:di], al
.clear: inc  di
        loop .dot
        sub  si, 8
        add  di, ACROSS-16
        dec  dx
        jnz  .row
        dec  bp
        jnz  .sprite

        mov  dx, DAC_INDEX
        xor  al, al
        out  dx, al
        inc  dx
        mov  al, [rounds]
        mov  cx, 3*256
.level: out  dx, al
        inc  ax
        loop .level

        mov  bx, [sum]
        xor  di, di
.word:  add  bx, [es:di]
        adc  bx, di
        rol  bx, 1
        add  di, 62
        cmp  di, SCREEN
        jb   .word
        mov  [sum], bx
        dec  word [rounds]
        jz   finish
        jmp  round

finish: mov  ax, 3
        int  10h
        mov  ax, [sum]
%include "report.inc"
rounds: dw   2500
sum:    dw   0
