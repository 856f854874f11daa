; Decides what each frame of a reply is, and where its body may go. Nothing in a header is
; trusted before its CRC is known: a body only ever lands on a block that is still wanted.

FRAME_LIMIT     equ 3*MAX_BLOCKS
KIND_MASK       equ ~(KIND_LINKED|KIND_CLOSED|KIND_VARIED)&0FFh
CLOSED_BIT      equ 6
                assert KIND_CLOSED == 1<<CLOSED_BIT

; In:  w_patience, for the first frame
; Out: A = result, with its payload in r_payload, or in the buffer for a name or a direct call.
;      Changes all but IY.
receive_reply:
        ld (iy+w_frames),FRAME_LIMIT
        jr .frame
.other: set K_HEARD,(iy+w_kernel)
.frame: call receive_header
        ld a,(iy+r_turn)
        cp (iy+w_turn)
        jr nz,.other
        ld (iy+w_patience+1),PATIENCE_FULL
        dec (iy+w_frames)
        jp z,give_up
        ld a,(iy+r_kind)
        and KIND_MASK
        jr z,.result
        call receive_block
        jr .frame
.result:
        call receive_result
        jr nz,.frame
        ld a,(iy+r_argument)
        ret

; Out: Z if it is intact
receive_result:
        ld c,(iy+r_length)
        ld a,(iy+r_length+1)
        inc c
        dec c
        jr nz,.sized
        bit CLOSED_BIT,(iy+r_kind)
        jr z,.sized
        xor high LENGTH_NONE
.sized: or a
        ret nz
        ld b,a
        FIELD r_payload
        ld (hl),b                       ; a refusal without a payload counts no block as done
        ld a,(iy+w_op)
        cp OP_WRITE
        jr nz,.cleared
        dec (hl)
.cleared:
        bit F_GREETING,(iy+w_flags)
        jr nz,.short
        cp OP_DESCRIBE
        jr c,.own
        ld a,(iy+w_room)
        cp c
        ret c                           ; not Z
        jr .to_buffer
.own:   cp OP_NAME
        jr nz,.short
        ld a,c
        cp DEVICE_NAME_SIZE
        jr nz,.short
.to_buffer:
        ld l,(iy+w_buffer)
        ld h,(iy+w_buffer+1)
        jp receive_plain
.short: ld a,PAYLOAD_ROOM
        cp c
        jp nc,receive_plain
        ret

; Takes the block if it is wanted, and ticks it off if it is intact.
receive_block:
        bit F_GREETING,(iy+w_flags)
        ret nz
        ld a,(iy+w_op)
        cp OP_READ
        ret nz
        ld a,(iy+r_argument)
        cp (iy+w_count)
        ret nc
        call locate_bit
        and (hl)
        ret z
        ld c,a                          ; C = the block's bit
        ld a,(iy+r_kind)
        and KIND_LINKED
        call nz,earlier_arrived
        ret nz
        push hl
        push bc
        call receive_body
        pop bc
        pop hl
        ret nz
        ld a,(hl)
        xor c
        ld (hl),a
        ld (iy+w_tries),TRIES
        ret

; In:  HL, C = byte and bit of block r_argument in w_wanted
; Out: Z if no block before it is wanted. Changes A, B, DE.
earlier_arrived:
        ld a,c
        dec a
        and (hl)
        ret nz
        ld a,(iy+r_argument)
        and 38h
        ret z
        rrca
        rrca
        rrca
        ld b,a
        ld d,h
        ld e,l
        xor a
.byte:  dec hl
        or (hl)
        djnz .byte
        ex de,hl
        ret

; Out: Z if block r_argument is now in its place
receive_body:
        ld a,(iy+r_argument)
        call locate_block
        ld c,(iy+r_length)
        ld b,(iy+r_length+1)
        ld a,(iy+r_kind)
        and KIND_MASK
        if ABILITIES&CAN_TIGHTEN
        cp KIND_TIGHT
        jp z,receive_tight
        endif
        cp KIND_PACKED
        jp z,receive_packed
        cp KIND_FILL
        jr z,receive_fill
        cp KIND_RAW
        ret nz
        ld a,b
        sub high BLOCK_SIZE
        or c
        ret nz
        jp receive_plain

; In:  HL = the block's place, BC = length of the payload
; Out: Z if it is intact
receive_fill:
        ld a,c
        dec a
        or b
        ret nz
        push hl
        call receive_plain
        pop hl
        ret nz
        ; PUSH is the only way to fill a block before a UART overruns. Interrupts are off.
        ld d,(hl)
        ld e,d
        ld ix,0
        add ix,sp
        inc h
        inc h
        ld sp,hl
        ld b,BLOCK_SIZE/64
.push:  rept 32
        push de
        endr
        djnz .push                      ; 398 cycles a turn
        ld sp,ix
        xor a
        ret

COST_FILL       equ 3400

; In:  A = index of a block
; Out: HL = its byte in w_wanted, A = its bit. Changes F, DE.
locate_bit:
        ld d,a
        rrca
        rrca
        rrca
        and 7
        add a,w_wanted
        add a,iyl
        ld l,a
        adc a,iyh
        sub l
        ld h,a
        ld a,d
        and 7
        ld e,a
        ld d,high bit_masks
        ld a,(de)
        ret

; In:  A = index of a block
; Out: HL = its place in the buffer. Changes AF.
locate_block:
        add a,a
        add a,(iy+w_buffer+1)
        ld h,a
        ld l,(iy+w_buffer)
        ret

; Starts the CRC of a reply: the session's tag, inverted, and then the header.
; Out: DE = CRC, H = high crc_table. Changes AF, L.
header_crc:
        ld a,(iy+w_tag)
        cpl
        ld e,a
        ld a,(iy+w_tag+1)
        cpl
        ld d,a
        ld h,high crc_table
        rept r_crc-r_turn,n
        ld a,(iy+r_turn+n)
        CRC_STEP
        endr
        ret

; In:  DE = CRC
; Out: Z if it is the frame's. Changes A.
check_crc:
        ld a,e
        cp (iy+r_crc)
        ret nz
        ld a,d
        cp (iy+r_crc+1)
        ret
