; Falling blocks. Fill a row to clear it; every ten rows, the pieces fall faster.
        cpu  8086
        org  100h
%include "layout.inc"
WIDTH   equ  10
HEIGHT  equ  20
WELL    equ  (2 * 80 + 30) * 2          ; where the well is on the screen
SOLID   equ  0DBh
SHADE   equ  0B0h

        call get_ticks
        mov  [seed], dx
new_game:
        push ds
        pop  es
        mov  di, game
        mov  cx, game_end - game
        xor  al, al
        cld
        rep  stosb
        call open_screen
        call draw_frame
        call get_ticks
        mov  [fell_at], dx
        call deal
spawn:  mov  al, [next]
        mov  [piece], al
        call deal
        call lookup
        mov  bx, ax                     ; BX is the shape, DL the column and DH the row
        mov  dx, 3
        call collides
        jc   game_over
moved:
        mov  [shape], bx
        mov  [place], dx
        call draw
idle:   call get_ticks
        mov  ax, dx
        sub  ax, [fell_at]
        mov  cx, 13
        sub  cx, [level]
        cmp  cx, 2
        jge  .timed
        mov  cx, 2
.timed: cmp  ax, cx
        jae  gravity
        mov  ah, 01h
        int  16h
        jz   idle
        xor  ah, ah
        int  16h
        mov  bx, [shape]
        mov  dx, [place]
        cmp  al, 27
        je   quit
        cmp  al, ' '
        je   drop
        cmp  ah, 50h
        je   fall
        cmp  ah, 48h
        je   turn
        dec  dl
        cmp  ah, 4Bh
        je   try
        add  dl, 2
        cmp  ah, 4Dh
        jne  idle
try:    call collides
        jc   idle
        jmp  moved

quit:   mov  ax, 0003h
        int  10h
        mov  ax, 4C00h
        int  21h

game_over:
        mov  si, over
        call put_labels
.ask:   xor  ah, ah
        int  16h
        cmp  al, 27
        je   quit
        cmp  al, 13
        jne  .ask
        jmp  new_game

; A piece that cannot turn where it is may do so one column to either side.
turn:   call rotate
        call collides
        jnc  try
        inc  dl
        call collides
        jnc  try
        sub  dl, 2
        jmp  try

gravity:mov  [fell_at], dx
        mov  bx, [shape]
        mov  dx, [place]
fall:   inc  dh
        call collides
        jnc  try
        dec  dh
drop:   call lowest
        mov  bp, fix_cell
        call each_cell
        call clear_rows
        call get_ticks
        mov  [fell_at], dx
        jmp  spawn

; Removes the full rows, and scores them.
clear_rows:
        xor  bx, bx
        mov  si, well
.row:   mov  cx, WIDTH
        mov  dl, 1
.cell:  lodsb
        or   al, al
        jnz  .filled
        xor  dl, dl
.filled:loop .cell
        or   dl, dl
        jz   .next
        inc  bx
        lea  di, [si-1]
.shift: mov  al, [di-WIDTH]             ; the row above the well is always empty
        mov  [di], al
        dec  di
        cmp  di, well
        jae  .shift
.next:  cmp  si, well + WIDTH * HEIGHT
        jb   .row
        add  [rows], bx
        mov  al, [points+bx]
        mov  cl, [level]
        inc  cl
        mul  cl
        add  [score], ax
        mov  ax, [rows]
        mov  cl, 10
        div  cl
        mov  [level], al
        ret

; Chooses the next piece, from a bag that holds each of the seven once.
deal:   cmp  byte [bag], 7Fh
        jne  .pick
        mov  byte [bag], 0
.pick:  mov  ax, 25173
        mul  word [seed]
        add  ax, 13849
        mov  [seed], ax
        mov  dx, 7
        mul  dx
        mov  cl, dl
        mov  al, 1
        shl  al, cl
        test [bag], al
        jnz  .pick
        or   [bag], al
        mov  [next], dl
        mov  al, [piece]
        ret

; Returns in AX the shape of piece AL: four rows of four bits.
lookup: cbw
        mov  si, ax
        add  si, si
        mov  ax, [shapes+si]
        ret

; Turns the shape in BX clockwise, in a box of three cells, or of four for the bar and the square.
rotate: mov  si, turn3
        cmp  byte [piece], 2
        jae  .turn
        mov  si, turn4
.turn:  mov  di, bx
        xor  bx, bx
        mov  ch, 16
.bit:   lodsb
        mov  cl, al
        mov  ax, di
        shl  ax, cl
        shl  ax, 1
        rcl  bx, 1
        dec  ch
        jnz  .bit
        ret

; Moves DH down as far as the shape in BX can go.
lowest: inc  dh
        call collides
        jnc  lowest
        dec  dh
        ret

; Sets CF if the shape in BX does not fit at DX.
collides:
        mov  bp, test_cell

; Calls BP for each cell of the shape in BX at DX, with its column in AL and its row in AH, until that sets CF.
each_cell:
        push bx
        xor  cx, cx
.cell:  shl  bx, 1
        jnc  .next
        mov  ax, cx
        and  al, 3
        mov  ah, cl
        shr  ah, 1
        shr  ah, 1
        add  al, dl
        add  ah, dh
        call bp
        jc   .done
.next:  inc  cx
        or   bx, bx
        jnz  .cell
.done:  pop  bx
        ret

; Points SI at the well's cell for AX.
in_well:push cx
        mov  cx, ax
        mov  al, WIDTH
        mul  ch
        xor  ch, ch
        add  ax, cx
        add  ax, well
        mov  si, ax
        pop  cx
        ret

test_cell:
        cmp  al, WIDTH
        jae  .hit
        cmp  ah, HEIGHT
        jae  .hit
        call in_well
        cmp  byte [si], 0
        je   .done
.hit:   stc
.done:  ret

fix_cell:
        call in_well
        mov  al, [ink+1]
        mov  [si], al
        clc
        ret

; A cell is two characters wide. The picture is put together off the screen, so that it never flickers.
paint_cell:
        push cx
        mov  cx, ax
        mov  al, 2 * CANVAS
        mul  ch
        xor  ch, ch
        add  ax, cx
        add  ax, cx
        add  ax, ax
        mov  di, ax
        mov  ax, [ink]
        mov  [canvas+di], ax
        mov  [canvas+di+2], ax
        pop  cx
        ret

; Draws piece AL with the shape in BX at DX, in character AH.
paint:  mov  [ink], ah
        cbw
        mov  si, ax
        mov  al, [colours+si]
        mov  [ink+1], al
        mov  bp, paint_cell
        jmp  each_cell

CANVAS  equ  WIDTH + 7                  ; cells in a row: the well, and room for the next piece
draw:   mov  si, well
        mov  di, canvas
        mov  dh, HEIGHT
.row:   xor  dl, dl
.cell:  xor  ax, ax
        mov  bx, ax
        cmp  dl, WIDTH
        jae  .put
        mov  ah, [si]
        inc  si
        mov  al, SOLID
        mov  bx, ax
        or   ah, ah
        jnz  .put
        mov  ax, 0820h
        mov  bx, 08FAh
.put:   mov  [di], ax
        mov  [di+2], bx
        add  di, 4
        inc  dl
        cmp  dl, CANVAS
        jb   .cell
        dec  dh
        jnz  .row

        mov  al, [next]
        call lookup
        mov  bx, ax
        mov  dx, (2 << 8) + WIDTH + 3
        mov  al, [next]
        mov  ah, SOLID
        call paint
        mov  bx, [shape]
        mov  dx, [place]
        call lowest
        mov  al, [piece]
        mov  ah, SHADE
        call paint
        mov  dx, [place]
        mov  al, [piece]
        mov  ah, SOLID
        call paint

        mov  si, canvas
        mov  di, WELL
        mov  dh, HEIGHT
.show:  mov  cx, 2 * WIDTH
        rep  movsw
        add  si, 12
        add  di, 12
        mov  cx, 8
        cmp  dh, HEIGHT - 2
        ja   .skip
        rep  movsw
.skip:  add  cx, cx
        add  si, cx
        add  di, cx
        add  di, 160 - 4 * CANVAS
        dec  dh
        jnz  .show
        mov  ax, [score]
        mov  di, CELL(4, 22)
        call put_number
        mov  ax, [rows]
        mov  di, CELL(6, 22)
        call put_number
        mov  ax, [level]
        inc  ax
        mov  di, CELL(8, 22)

; Draws AX in decimal, ending at DI.
put_number:
        mov  bx, 10
.digit: xor  dx, dx
        div  bx
        add  dx, 0F00h + '0'
        mov  [es:di], dx
        sub  di, 2
        or   ax, ax
        jnz  .digit
        ret

draw_frame:
        mov  di, WELL - 2
        mov  cx, HEIGHT
        mov  ax, 09BAh
.side:  mov  [es:di], ax
        mov  [es:di+4*WIDTH+2], ax
        add  di, 160
        loop .side
        mov  al, 0C8h
        stosw
        mov  al, 0CDh
        mov  cx, 2 * WIDTH
        rep  stosw
        mov  al, 0BCh
        stosw
        mov  si, labels
        jmp  put_labels

%include "screen.inc"

shapes: dw   0F00h, 0660h, 4E00h, 6C00h, 0C600h, 8E00h, 2E00h
colours:db   0Bh, 0Eh, 0Dh, 0Ah, 0Ch, 09h, 06h
points: db   0, 10, 30, 50, 80
; For each cell after a turn, the cell that it comes from.
turn4:  db   12, 8, 4, 0, 13, 9, 5, 1, 14, 10, 6, 2, 15, 11, 7, 3
turn3:  db   8, 4, 0, 15, 9, 5, 1, 15, 10, 6, 2, 15, 15, 15, 15, 15

labels: label 2, 11, 0Eh, "B L O C K S"
        label 4, 11, 07h, "Score"
        label 6, 11, 07h, "Rows"
        label 8, 11, 07h, "Level"
        label 2, 56, 07h, "Next"
        label 15, 11, 03h, 1Bh, " ", 1Ah, "    Move"
        label 16, 11, 03h, 18h, "      Turn"
        label 17, 11, 03h, 19h, "      Down"
        label 18, 11, 03h, "Space  Drop"
        label 19, 11, 03h, "Esc    Quit"
        dw   -1
over:   label 10, 30, 4Fh, "     GAME  OVER     "
        label 11, 30, 4Fh, " Enter plays again  "
        dw   -1

        section .bss
seed:   resw 1
game:
score:  resw 1
rows:   resw 1
level:  resw 1
fell_at:resw 1
shape:  resw 1
place:  resw 1
ink:    resw 1
piece:  resb 1
next:   resb 1
bag:    resb 1
        resb WIDTH
well:   resb WIDTH * HEIGHT
game_end:
canvas: resb 4 * CANVAS * HEIGHT
