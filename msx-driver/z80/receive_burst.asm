; Receiving over a link that takes all of the Z80's time: a body is stored first, and then checked
; and unpacked where it lies. The link provides link_listen and link_listen_closed.

KIND_PACKED     equ KIND_STAGED
send_block      equ send_frame          ; packing would take longer than it saves

; Upper bounds in cycles, from which the server works out how long to pause.
COST_TAKE       equ 43+COST_LISTEN
COST_IDLE       equ 0
COST_TOKEN      equ 370
COST_COPY       equ 23

; Waits for a mark, and puts the header that follows in the work area. Changes all but IY.
receive_header:
        dec (iy+w_patience+1)           ; marks without end must use up our patience too
        jp z,give_up
        FIELD r_turn
        ld bc,REPLY_HEADER_SIZE-1
        ld a,REPLY_MARK
        jp link_listen

; In:  HL = where the body goes, BC = its length
; Out: Z if the frame is intact. Changes all but IY.
receive_plain:
        ifdef E_DIRECT
        ld a,b
        or c
        jr z,.stored
        bit E_DIRECT,(iy+e_state)
        jp nz,receive_directly
.stored:
        endif
        push bc
        push hl
        ld a,b
        or c
        jr z,.check
        ld a,BODY_MARK
        bit CLOSED_BIT,(iy+r_kind)
        jr z,.open
        call link_listen_closed
        cp (iy+r_kind)
        jr z,.check
        pop hl
        pop bc
        ret
.open:  call link_listen
.check: call header_crc
        pop ix
        pop bc
        call add_to_crc
        jp check_crc

; Adds the two bytes at SP to the CRC in A and E, in 83 cycles.
CRC_PAIR macro
        pop bc
        xor c
        ld l,a
        ld a,e
        xor (hl)
        inc h
        ld e,(hl)
        xor b
        ld l,a
        ld a,e
        ld e,(hl)
        dec h
        xor (hl)
        endm

; In:  IX = bytes, BC = how many, up to BLOCK_SIZE; DE = CRC, H = high crc_table
; Out: DE = CRC. Changes AF, BC, L, IX, HL'.
add_to_crc:
        srl b
        rr c
        jr nc,.even
        ld a,(ix+0)
        inc ix
        CRC_STEP
.even:  exx
        ld hl,0
        add hl,sp
        exx
        ld sp,ix                        ; POP is the quickest way to read
        ld a,c
        rr b
        rra
        rra
        rra
        and 3Fh
        ld ixl,a                        ; IXL = runs of 16 bytes
        ld a,c
        and 7
        ld b,a
        ld a,d
        ld d,b                          ; D = further pairs
        jr z,.runs
.pair:  CRC_PAIR
        dec d
        jp nz,.pair
.runs:  ld d,ixl
        inc d
        jp .count
.run:   rept 8                          ; 42.5 cycles a byte
        CRC_PAIR
        endr
.count: dec d
        jp nz,.run
        ld d,a
        exx
        ld sp,hl
        exx
        ret

; In:  HL = the block's place, BC = length of the payload
; Out: Z if the frame is intact. Changes all but IY.
receive_packed:
        ld a,b
        and ~1
        ret nz
        push hl
        inc h
        inc h
        sbc hl,bc
        push hl
        call receive_plain
        pop hl                          ; HL = input, at the end of the place
        pop de                          ; DE = output
        ret nz
        ld ix,-BLOCK_SIZE-1             ; adding more than the block holds sets carry
        ld b,0
.token: ld a,l
        cp e
        jr z,.caught_up
.read:  ld a,(hl)
        ex af,af'
        ld a,(hl)
        inc hl
        and 70h
        jr z,.copy
        rrca
        rrca
        rrca
        rrca
        cp 7
        jr nz,.literals
        ld a,(hl)
        inc hl
        or a
        jr z,.copy
.literals:
        ld c,a
        add ix,bc
        ret c                           ; not Z, from the count
        ldir

.copy:  ex af,af'
        ld c,a
        and 0Fh
        jr z,.token
        bit 7,c
        ld c,(hl)
        inc hl
        ld b,0FFh
        jr z,.length
        ld b,(hl)                       ; BC = offset
        inc hl
.length:
        add a,2
        cp 0Fh+2
        jr nz,.move
        ld a,(hl)
        inc hl
        or a
        jr z,.invalid
.move:  push hl
        ld h,b
        ld l,c
        ld b,0
        ld c,a
        add ix,bc
        jr c,.too_long
        add hl,de
        ldir
        pop hl
        jp .token

.caught_up:
        ld a,h
        cp d
        jr nz,.read
        ret                             ; the rest is plain, and in its place already
.too_long:
        pop hl
.invalid:
        or 1
        ret
