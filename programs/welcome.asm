; The first thing that a new user sees: a menu over moving colours, or two lines of text in a pipe.
        cpu  8086
        org  100h
%include "layout.inc"
TOP     equ  4                          ; the panel
LEFT    equ  14
ROWS    equ  17
COLUMNS equ  52

        mov  sp, stack_top
        mov  bx, (stack_top - $$ + 100h + 15) / 16
        mov  ah, 4Ah
        int  21h
        mov  bx, 1
.handle:mov  ax, 4400h                  ; the menu needs a keyboard and a screen
        int  21h
        test dl, 80h
        jz   goodbye
        dec  bx
        jz   .handle

menu:   call open_screen
        call draw_panel
frame:  call draw_waves
        inc  byte [phase]
        call get_ticks
        mov  bx, dx
.wait:  mov  ah, 01h
        int  16h
        jnz  key
        call get_ticks
        cmp  dx, bx
        je   .wait
        jmp  frame

key:    xor  ah, ah
        int  16h
        cmp  al, 27
        je   done
        sub  al, '1'
        cmp  al, 2
        ja   frame
        cbw
        add  ax, ax
        mov  bx, ax
        mov  ax, [tails+bx]
        mov  [exec+2], ax
        mov  [exec+4], cs
        mov  ax, 0003h
        int  10h
        push ds
        pop  es
        mov  bx, exec
        mov  dx, shell
        mov  ax, 4B00h
        int  21h
        jmp  menu

done:   mov  ax, 0003h
        int  10h
goodbye:mov  dx, hello
        mov  ah, 09h
        int  21h
        mov  ax, 4C00h
        int  21h

; Each cell round the panel shows the sum of three waves. DH is the row and DL the column.
draw_waves:
        xor  di, di
        xor  dx, dx
        mov  bx, wave
.cell:  mov  ax, dx
        sub  al, LEFT
        sub  ah, TOP
        cmp  al, COLUMNS
        jae  .draw
        cmp  ah, ROWS
        jb   .next
.draw:  mov  al, dl
        add  al, [phase]
        call sine
        mov  cl, al
        mov  al, 5
        mul  dh
        sub  al, [phase]
        call sine
        add  cl, al
        shr  al, 1
        shr  al, 1
        add  al, dl
        add  al, dh
        add  al, dh
        call sine
        add  al, cl
        mov  cl, 3
        shr  al, cl
        cbw
        mov  si, ax
        add  si, si
        mov  ax, [shades+si]
        mov  [es:di], ax
.next:  add  di, 2
        inc  dl
        cmp  dl, 80
        jb   .cell
        xor  dl, dl
        inc  dh
        cmp  dh, 25
        jb   .cell
        ret

sine:   and  al, 63
        xlatb
        ret

draw_panel:
        mov  si, logo
        mov  di, ((TOP + 1) * 80 + LEFT + 3) * 2
        mov  bx, inks
.row:   mov  cx, 23
.dot:   lodsb
        mov  ah, [bx]
        cmp  al, '#'
        jne  .put
        mov  al, 0DBh
.put:   stosw
        stosw
        loop .dot
        add  di, 160 - 4 * 23
        inc  bx
        cmp  bx, inks + 4
        jb   .row
        mov  si, labels
        jmp  put_labels

%include "screen.inc"

; Blends from one colour to the next, through the three shade characters.
%macro blend 2
        db   ' ', %1 << 4, 0B0h, %1 << 4 | %2, 0B1h, %1 << 4 | %2, 0B2h, %1 << 4 | %2
%endmacro
shades: blend 0, 1
        blend 1, 5
        blend 5, 4
        blend 4, 6
        blend 6, 14
        blend 7, 15
wave:   db   32, 35, 38, 41, 44, 46, 49, 51, 54, 56, 58, 59, 61, 62, 62, 63
        db   63, 63, 62, 62, 61, 59, 58, 56, 54, 51, 49, 46, 44, 41, 38, 35
        db   32, 28, 25, 22, 19, 17, 14, 12, 9, 7, 5, 4, 2, 1, 1, 0
        db   0, 0, 1, 1, 2, 4, 5, 7, 9, 12, 14, 17, 19, 22, 25, 28
logo:   db   "  #                    "
        db   "### ###  ## ### # # ## "
        db   "# # # #  #  #   # # # #"
        db   "### ### ##  #   ### # #"
inks:   db   0Fh, 0Eh, 0Ch, 0Dh

labels: label 10, 21, 07h, "DOS programs, as if they were commands"
        label 13, 24, 0Eh, "1"
        label 13, 29, 0Fh, "Play Blocks"
        label 14, 24, 0Eh, "2"
        label 14, 29, 0Fh, "See the characters and colours"
        label 15, 24, 0Eh, "3"
        label 15, 29, 0Fh, "Open a DOS prompt (EXIT returns)"
        label 16, 24, 0Eh, "Esc"
        label 16, 29, 0Fh, "Leave"
        label 19, 20, 03h, "Ctrl-] opens dosrun's menu at any time."
        dw   -1

hello:  db   "Hello from an 8086 program.", 13, 10
        db   "Run one of your own with: dosrun PROGRAM.EXE", 13, 10, "$"
shell:  db   "Z:\COMMAND.COM", 0
tails:  dw   .blocks, .chart, .prompt
.blocks:db   9, "/C BLOCKS", 13
.chart: db   8, "/C CHART", 13
.prompt:db   0, 13
exec:   times 7 dw 0
phase:  db   0
        align 2
        times 256 db 0
stack_top:
