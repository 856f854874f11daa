; A frame of a usual game: it copies a strip of the background, draws six figures over it with
; transparency, fills a bar, draws a line, moves eight sprites, thinks, and waits for the interrupt.

        include <bios.inc>

CONTROL equ 99h
INDIRECT equ 9Bh
STATE   equ 0C000h
ORDER   equ 0C100h

        org 4000h
        db "AB"
        dw start
        ds 12
start:  ld a,5
        call CHGMOD
        ld hl,backdrop
        call command
frame:  ld ix,0C800h
        ld hl,strip
        call command
        ld b,6
.figure:
        push bc
        ld hl,figure
        ld de,ORDER
        ld bc,15
        ldir
        pop bc
        ld a,(STATE)
        add a,b
        rrca
        rrca
        rrca
        ld (ORDER+4),a
        push bc
        ld hl,ORDER
        call command
        pop bc
        djnz .figure
        ld hl,bar
        call command
        ld hl,line
        call command

        ld hl,7600h
        call NSTWRT
        ld a,(STATE)
        ld b,32
.sprite:
        out (98h),a
        add a,13
        and 7Fh
        djnz .sprite

        ld hl,STATE
        inc (hl)
        ld b,200
.think: ld a,(hl)
        inc l
        add a,(hl)
        xor b
        ld (hl),a
        djnz .think
        ei
        halt
        jr frame

; Starts the command at HL, once the last has ended.
command:
        di
        ld a,2
        out (CONTROL),a
        ld a,80h+15
        out (CONTROL),a
        in a,(CONTROL)
        rrca
        ld a,0
        out (CONTROL),a
        ld a,80h+15
        ei
        out (CONTROL),a
        jr c,command
        di
        ld a,32
        out (CONTROL),a
        ld a,80h+17
        out (CONTROL),a
        ld bc,15<<8|INDIRECT
        otir
        ei
        ret

; From, to and size, each as x and y; then the colour, the argument and the command
backdrop:
        dw 0,0, 0,256, 256,212
        db 47h,0,0C0h
strip:  dw 0,300, 0,100, 256,16
        db 0,0,0D0h
figure: dw 16,260, 0,100, 16,16
        db 0,0,98h
bar:    dw 0,0, 8,200, 64,4
        db 0EEh,0,0C0h
line:   dw 0,0, 10,10, 100,30
        db 15,0,73h

        org 8000h-1
        db 0
