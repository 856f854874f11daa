; An ESP on ports, whose FIFO waits for each byte: a body is read and checked in one pass. That takes
; longer than a byte's way from the ESP, so the Z80 never waits.

; Both take a byte in 56 cycles, within one page. L is the CRC's last index, and C the low byte of the entry before it.
; H goes from the table's first page to its second, and back.
STEP_UP macro
        in a,(ESP_DATA)
        ld (de),a
        inc e
        xor c
        xor (hl)
        inc h
        ld c,(hl)
        ld l,a
        endm

STEP_DOWN macro pointer
        in a,(ESP_DATA)
        ld (de),a
        inc pointer
        xor c
        ld c,(hl)
        dec h
        xor (hl)
        ld l,a
        endm

STEP_SIZE       equ 9

; As receive_plain, for a body that is not empty.
receive_directly:
        push bc
        push hl
        ld d,BODY_MARK
        call find_mark
        call header_crc
        ld b,d
        ld c,e                          ; BC = CRC
        pop de                          ; DE = where the bytes go
        exx
        pop bc                          ; BC' = bytes to go
.part:  ld l,(iy+e_left)
        ld h,(iy+e_left+1)
        ld a,h
        or l
        jr z,.fetch
        sbc hl,bc
        ld d,b
        ld e,c
        ld bc,0
        jr nc,.sized
        add hl,de
        ex de,hl
        or a
        sbc hl,de
        push hl
        ld h,b
        ld l,b
        pop bc
.sized: ld (iy+e_left),l
        ld (iy+e_left+1),h
        call take_part
        jr nz,.underrun
        ld a,b
        or c
        jr nz,.part
        exx
        ld d,b
        ld e,c
        bit CLOSED_BIT,(iy+r_kind)
        jp z,check_crc
        call take_closing
        cp (iy+r_kind)
        jp z,check_crc
        ret
.fetch: call fetch_chunk
        jr .part
.underrun:
        call end_chunk
        or 1
        ret

; In:  DE = bytes, from 1 to BLOCK_SIZE; BC' = CRC, DE' = where they go, H' = high crc_table
; Out: Z unless the FIFO ran empty. Changes A, DE, HL, IX.
take_part:
        exx
        ld a,e
        exx
        add a,e
        and RUN-1                       ; A = bytes past the last multiple of RUN
        jr z,.passes
        ld l,a
        ld h,0
        ex de,hl
        sbc hl,de
        jr c,.whole
        jr z,.passes
        push de
        ex de,hl
        call .passes
        pop de
        jr z,.passes
        ret
.whole: add hl,de
        ex de,hl
; Only the last step of a pass may leave a page. The first byte goes apart, and the first pass skips steps.
.passes:
        assert RUN == 64
        ld hl,RUN-2
        add hl,de
        ld a,l
        add hl,hl
        add hl,hl
        ld d,h                          ; D = passes
        cpl
        and RUN-1
        ld e,a                          ; E = steps to skip
        ld l,a
        ld h,high step_addresses
        ld a,(hl)
        ld ixl,a
        set 6,l
        ld a,(hl)
        ld ixh,a
        ld a,d
        rrc e
        exx
        ex af,af'
        in a,(ESP_DATA)
        ld (de),a
        inc de
        xor b
        ld l,a
        ex af,af'
        ld b,a
        inc b
        dec b
        jr nz,.some
        inc b
        jp .check
.some:  jr nc,.enter
        inc h
.enter: jp (ix)
.steps: rept RUN/2-1
        STEP_UP
        STEP_DOWN e
        endr
        STEP_UP
        STEP_DOWN de
        assert $-.steps == RUN*STEP_SIZE
.check: in a,(ESP_STATUS)
        and 1<<UNDERRUN_BIT
        jr nz,.done
        dec b
        jp nz,.steps
        ld a,(hl)
        xor c
        ld b,a
        inc h
        ld c,(hl)
        dec h
        xor a
.done:  exx
        ret

        align 256
step_addresses:
        rept RUN,number
        db low (take_part.steps+number*STEP_SIZE)
        endr
        rept RUN,number
        db high (take_part.steps+number*STEP_SIZE)
        endr
