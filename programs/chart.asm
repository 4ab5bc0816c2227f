; The 256 characters and the 256 attributes, until a key is pressed.
        cpu  8086
        org  100h
%include "layout.inc"
        call open_screen
        mov  si, labels
        call put_labels
        xor  bx, bx                     ; BL counts through both tables
        mov  di, CELL(4, 6)
.row:   mov  al, bl
        mov  cl, 4
        shr  al, cl
        call digit
        mov  [es:di-6], ax
        mov  [es:di+74], ax
.cell:  mov  al, bl
        mov  ah, 0Fh
        mov  [es:di], ax
        mov  al, 'A'
        mov  ah, bl
        mov  [es:di+80], ax
        mov  al, 'a'
        mov  [es:di+82], ax
        add  di, 4
        inc  bl
        test bl, 0Fh
        jnz  .cell
        add  di, 160 - 64
        or   bl, bl
        jnz  .row
        xor  ah, ah
        int  16h
        mov  ah, 02h                    ; leave the cursor below the tables
        xor  bh, bh
        mov  dx, 1700h
        int  10h
        mov  ah, 01h
        mov  cx, 0607h
        int  10h
        mov  ax, 4C00h
        int  21h

; Makes AL a hexadecimal digit, in AX with its attribute.
digit:  cmp  al, 10
        sbb  al, 69h
        das
        mov  ah, 03h
        ret

%include "screen.inc"

labels: label 1, 6, 0Eh, "Characters"
        label 1, 46, 0Eh, "Attributes"
        label 3, 6, 03h, "0 1 2 3 4 5 6 7 8 9 A B C D E F"
        label 3, 46, 03h, "0 1 2 3 4 5 6 7 8 9 A B C D E F"
        label 21, 6, 07h, "Press any key."
        dw   -1
