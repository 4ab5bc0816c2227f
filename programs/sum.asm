; Should exit with 1 + 2 + 3 + 4. It has a bug, for the debugger's manual to find.
        cpu  8086
        org  100h
        mov  si, numbers
        mov  cx, 4
        xor  ax, ax
next:   add  ax, [si]
        inc  si
        loop next
        mov  ah, 4Ch
        int  21h
numbers:dw   1, 2, 3, 4
