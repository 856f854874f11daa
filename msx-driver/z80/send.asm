; Request frames. While one is being sent, DE' holds its CRC and H' is high crc_table.

TRANSFER_SIZE   equ w_wanted-w_device

; Sends the request for w_op. Changes all but IY.
send_command:
        ld a,(iy+w_op)
        ld bc,1
        cp OP_DESCRIBE
        jr nc,.direct
        cp OP_READ
        jr z,.read
        cp OP_STATUS
        jr z,.status
        cp OP_WRITE
        jr nz,.send
        bit F_SEND_BLOCKS,(iy+w_flags)
        call nz,send_blocks
        ld bc,TRANSFER_SIZE
        jr .send
.status:
        ld a,(iy+w_status_flags)
        or a
        jr z,.send
        inc c
        jr .send
.direct:
        ld c,(iy+w_count)
        ld l,(iy+w_request)
        ld h,(iy+w_request+1)
        inc (iy+w_turn)
        ld d,(iy+w_op)
        ld e,(iy+w_turn)
        jr send_frame
.read:  ld a,(iy+w_count)
        add a,TRANSFER_SIZE*8+7
        rra
        rra
        rra
        and 1Fh
        ld c,a                          ; the transfer, and a bit for each block
.send:  FIELD w_device+1
        inc (iy+w_turn)
        ld d,(iy+w_op)
        ld e,(iy+w_turn)
        call send_header
        ld a,(iy+w_needs)
        and (iy+w_extended)
        or (iy+w_device)
        call send_byte
        dec c
        call nz,send_bytes
        jr send_crc

; In: D = operation, E = turn or index, HL = payload, BC = its length. Changes all but IY.
send_frame:
        call send_header
        call send_bytes
        ; Falls through.

send_crc:
        exx
        push de
        exx
        pop de
        ld a,e
        call link_put
        ld a,d
        call link_put
        bit F_CLOSING,(iy+w_flags)
        jp z,link_finish
        ld a,low REQUEST_END
        call link_put
        ld a,high REQUEST_END
        call link_put
        jp link_finish

; Sends the blocks in w_wanted; one that is all the same byte goes as that byte.
send_blocks:
        res F_SEND_BLOCKS,(iy+w_flags)
        xor a
.block: push af
        ld b,a
        call locate_bit
        and (hl)
        jr z,.next
        ld (iy+w_patience+1),PATIENCE_FULL
        ld a,b
        call locate_block
        ld e,b
        ld d,OP_BLOCK
        push hl
        ld a,(hl)
        ld bc,BLOCK_SIZE
.same:  cpi
        jr nz,.mixed
        jp pe,.same
        inc bc
        pop hl
        call send_frame
        jr .next
.mixed: ld bc,BLOCK_SIZE
        pop hl
        call send_block
.next:  pop af
        inc a
        cp (iy+w_count)
        jr c,.block
        ret

; In: D = operation, E = turn or index, BC = length of the payload. Changes AF, D and the other bank.
send_header:
        push hl
        ld hl,1+REQUEST_HEADER_SIZE+2
        bit F_CLOSING,(iy+w_flags)
        jr z,.sized
        ld l,1+REQUEST_HEADER_SIZE+2+2
        assert OP_CLOSED == 1<<CLOSED_BIT
        set CLOSED_BIT,d
.sized: push de
        push bc
        add hl,bc
        ld b,h
        ld c,l
        call link_start
        pop bc
        pop de
        pop hl
        ; If the frame before lost a byte, it swallows this one and not our mark.
        ld a,IDLE
        call link_put
        ld a,(setting_escape)
        and (iy+w_extended)
        add a,REQUEST_MARK
        assert ESCAPED_MARK == REQUEST_MARK+1
        call link_put
        exx
        ld de,0FFFFh
        ld h,high crc_table
        exx
        ld a,d
        call send_byte
        ld a,(iy+w_tag)
        call send_byte
        ld a,(iy+w_tag+1)
        call send_byte
        ld a,(iy+w_call)
        call send_byte
        ld a,e
        call send_byte
        ld a,c
        call send_byte
        ld a,b
        ; Falls through.

; In: A = byte. Changes AF, C'.
send_byte:
        exx
        ld c,a
        CRC_STEP
        ld a,c
        exx
        jp link_put

; Ends whatever request the server may be in the middle of. Changes all but IY.
send_flush:
        res F_FLUSH,(iy+w_flags)
        ld bc,FLUSH_LENGTH
        call link_start
        ld bc,FLUSH_LENGTH
.idle:  ld a,IDLE
        call link_put
        dec bc
        ld a,b
        or c
        jr nz,.idle
        jp link_finish
