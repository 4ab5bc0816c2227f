; Names the processor and the coprocessor, by the tests that real programs use.
        cpu  286
        org  100h
        call processor
        call say
        call coprocessor
        call say
        mov  ax, 4C00h
        int  21h

say:    mov  ah, 09h
        int  21h
        ret

processor:
        push sp                         ; before the 286, this stores SP as it is afterwards
        pop  ax
        cmp  ax, sp
        jne  .early
        push 7000h                      ; in real mode, a 286 keeps these flags clear
        popf
        pushf
        pop  ax
        sti
        mov  dx, i286
        test ah, 70h
        jz   .done
        mov  dx, i386
        ret
.early: mov  ax, 1                      ; from the 80186 on, shift counts are taken modulo 32
        mov  cl, 32
        shl  ax, cl
        mov  dx, i186
        or   ax, ax
        jnz  .done
        mov  dx, i8088                  ; the fifth byte ahead is in an 8086's queue already, but not in an 8088's
        mov  byte [.fifth], 0C3h
        times 4 nop
.fifth: nop
        mov  dx, i8086
.done:  ret

coprocessor:
        mov  dx, none
        fninit
        fnstcw [word_]
        cmp  byte [word_+1], 03h
        jne  .done
        and  word [word_], ~80h         ; only the 8087 has the bit that FDISI sets
        fldcw [word_]
        fdisi
        fstcw [word_]
        mov  dx, i8087
        test byte [word_], 80h
        jnz  .done
        fld1                            ; to a 287, infinity has no sign
        fldz
        fdivp st1, st0
        fld  st0
        fchs
        fcompp
        fstsw ax
        sahf
        mov  dx, i287
        je   .done
        mov  dx, i387
.done:  ret

word_:  dw   0
i8088:  db   "8088 $"
i8086:  db   "8086 $"
i186:   db   "186 $"
i286:   db   "286 $"
i386:   db   "386 $"
none:   db   "none", 13, 10, "$"
i8087:  db   "8087", 13, 10, "$"
i287:   db   "287", 13, 10, "$"
i387:   db   "387", 13, 10, "$"
