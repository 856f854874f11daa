; Arithmetic, memory, index registers, the stack and a block copy, with interrupts on.

        org 4000h
        db 'AB'
        dw start
        ds 12
start:  ei
        ld ix,0C800h
        ld hl,0C000h
        ld b,0
.byte:  ld a,(hl)
        call mix
        ld (hl),a
        inc hl
        djnz .byte
        ld de,0C400h
        ld bc,64
        ldir
        jr start
mix:    push bc
        add a,b
        xor (ix+0)
        rlca
        ld (ix+0),a
        srl b
        adc a,b
        pop bc
        ret
        org 8000h-1
        db 0
