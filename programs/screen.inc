; Drawing on the 80 by 25 text screen. Positions are offsets in video RAM, and ES points there.

; Clears the screen, hides the cursor and points ES at video RAM.
open_screen:
        mov  ax, 0003h
        int  10h
        mov  ah, 01h
        mov  cx, 2000h
        int  10h
        mov  ah, 0Fh
        int  10h
        mov  bx, 0B800h
        cmp  al, 7
        jne  .colour
        mov  bh, 0B0h
.colour:mov  es, bx
        cld
        ret

; Draws the text at SI, up to a zero, at DI in attribute AH.
put_text:
        lodsb
        or   al, al
        jz   .done
        stosw
        jmp  put_text
.done:  ret

; Draws the list at SI: a position, an attribute and a text each, and then -1.
put_labels:
        lodsw
        cmp  ax, -1
        je   .done
        mov  di, ax
        lodsb
        mov  ah, al
        call put_text
        jmp  put_labels
.done:  ret

; Returns the low word of the tick count in DX.
get_ticks:
        push cx
        xor  ah, ah
        int  1Ah
        pop  cx
        ret
