; A filter: copies standard input to standard output, in capitals.
        cpu  8086
        org  100h
again:  mov  ah, 3Fh
        xor  bx, bx
        mov  cx, 8000h
        mov  dx, buffer
        int  21h
        jc   fail
        mov  cx, ax
        jcxz done
        mov  si, dx
        add  ax, dx
.byte:  cmp  byte [si], 'a'
        jb   .next
        cmp  byte [si], 'z'
        ja   .next
        sub  byte [si], 'a' - 'A'
.next:  inc  si
        cmp  si, ax
        jb   .byte
        mov  ah, 40h
        inc  bx
        int  21h
        jnc  again
fail:   mov  al, 1
done:   mov  ah, 4Ch
        int  21h
buffer:
