; 32-bit protected mode with paging: compiler-style code that fills, sorts and hashes a 256 KB array.
; Unlike the other workloads, it needs a 386.
        cpu  386
        org  100h
COUNT   equ  65536
ARRAY   equ  400000h                    ; a linear address that paging maps into conventional memory
        cli
        xor  ebx, ebx
        mov  bx, cs
        mov  [back+3], bx
        shl  ebx, 4
        add  [gdtr+2], ebx
        or   [gdt+8+2], ebx
        or   [gdt+16+2], ebx
        mov  [gdt+32+2], ebx
        mov  byte [gdt+32+5], 9Ah
        lea  edx, [ebx+10FFFh]          ; the page directory and two tables, above this segment
        and  dx, 0F000h
        mov  eax, edx
        shr  eax, 4
        mov  es, ax
        xor  di, di
        cld
        lea  eax, [edx+1003h]
        stosd
        add  eax, 1000h
        stosd
        mov  di, 1000h
        mov  eax, 3
        call map
        mov  di, 2000h
        lea  eax, [edx+3003h]
        call map
        lgdt [gdtr]
        mov  cr3, edx
        mov  eax, cr0
        or   eax, 80000001h
        mov  cr0, eax
        jmp  dword 8:main

map:    mov  cx, 256
.page:  stosd
        add  eax, 1000h
        loop .page
        ret

        bits 32
main:   mov  ax, 24
        mov  ds, ax
        mov  ss, ax
        mov  esp, ARRAY + 4 * COUNT + 8000h
        push dword 1                    ; the generator's state, and the rounds left
        push dword 100
        xor  ebp, ebp
.round: mov  eax, [esp+4]
        xor  ecx, ecx
.fill:  imul eax, eax, 1664525
        add  eax, 1013904223
        mov  [ARRAY+4*ecx], eax
        inc  ecx
        cmp  ecx, COUNT
        jb   .fill
        mov  [esp+4], eax
        push dword ARRAY + 4 * COUNT - 4
        push dword ARRAY
        call sort
        add  esp, 8
        mov  esi, ARRAY
.hash:  movzx eax, word [esi+1]
        rol  ebp, 5
        add  ebp, eax
        add  esi, 4
        cmp  esi, ARRAY + 4 * COUNT
        jb   .hash
        dec  dword [esp]
        jnz  .round
        jmp  32:leave32

; Quicksort, between two addresses.
sort:   push ebp
        mov  ebp, esp
        push esi
        push edi
        mov  esi, [ebp+8]
        mov  edi, [ebp+12]
        cmp  esi, edi
        jae  .done
        mov  edx, [esi]
.left:  cmp  [esi], edx
        jae  .right
        add  esi, 4
        jmp  .left
.right: cmp  [edi], edx
        jbe  .swap
        sub  edi, 4
        jmp  .right
.swap:  cmp  esi, edi
        ja   .halves
        mov  eax, [esi]
        xchg eax, [edi]
        mov  [esi], eax
        add  esi, 4
        sub  edi, 4
        cmp  esi, edi
        jbe  .left
.halves:push edi
        push dword [ebp+8]
        call sort
        push dword [ebp+12]
        push esi
        call sort
        add  esp, 16
.done:  pop  edi
        pop  esi
        pop  ebp
        ret

        bits 16
leave32:mov  ax, 16
        mov  ds, ax
        mov  ss, ax
        mov  eax, cr0
        and  eax, 7FFFFFFEh
        mov  cr0, eax
back:   jmp  0:real
real:   mov  ax, cs
        mov  ds, ax
        mov  ss, ax
        mov  esp, 0FFFEh
        sti
        mov  ax, bp
%include "report.inc"
gdt:    dq   0
        dq   00409A000000FFFFh          ; 32-bit code, this segment
        dq   000092000000FFFFh          ; 16-bit data, this segment
        dq   00CF92000000FFFFh          ; flat data
        dq   00009A000000FFFFh          ; 16-bit code, this segment
gdtr:   dw   39
        dd   gdt
