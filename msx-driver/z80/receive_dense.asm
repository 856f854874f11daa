; Dense blocks, for receive_stream.asm. The protocol allows 32 cycles for each bit, 90 for each copy and
; 40 for each run of literals, beside COST_TAKE and COST_COPY.

; A holds the bits that are left, and then a 1. Out: carry = the next. 16 cycles.
NEXT_BIT macro
        add a,a
        call z,take_bits
        endm

; After a number's first 1 bit. Out: C = the number. 63 cycles for each pair of bits.
NUMBER  macro again
        NEXT_BIT
        rl c
        jr c,receive_tight.invalid
        NEXT_BIT
        jr c,again
        endm

PAGE_BITS macro count
        rept count
        NEXT_BIT
        rl h
        endr
        endm

; In:  HL = the block's place
; Out: Z if the frame is intact. Changes all but IY.
receive_tight:
        call begin_body
        ret nz
        ex de,hl                        ; DE = output
        ld ix,-BLOCK_SIZE-1             ; adding more than the block holds sets carry
        ld b,0
        ld a,80h
.run:   NEXT_BIT
        jr nc,.copy
        ld c,1
        NEXT_BIT
        jr nc,.literals
.count: NUMBER .count
.literals:
        add ix,bc
        jr c,.invalid
        ex af,af'
        ld b,c
.literal:
        GET
        ld (de),a
        inc de
        exx
        CRC_STEP
        exx
        djnz .literal
        ex af,af'

.copy:  ex af,af'                       ; A' = the bits
.offset:
        TAKE
        cp DENSE_PAUSE
        jr z,.pause
        ld l,a
        ld h,0FFh                       ; HL = offset
        ex af,af'
        ld c,1
        NEXT_BIT
        jr c,.length
.move:  inc bc
        add ix,bc
        jr c,.invalid
        add hl,de
        ldir
        jp .run

.invalid:
        or 1
        ret

.length:
        NUMBER .length
        NEXT_BIT
        jr nc,.move
        NEXT_BIT
        jr c,.far
        PAGE_BITS 3
        dec h
        jp .move
.pause: ld a,ixl
        and ixh
        inc a
        jp z,end_body
        SPEND .again
.again: jp .offset
.far:   PAGE_BITS 6
        jp .move

take_bits:
        TAKE
        scf
        rla
        ret
