; Receiving over a UART: bytes are checked and unpacked as they come, while the next ones are on
; the wire. DE' holds the CRC and H' is high crc_table.
;
; The link provides GET, which waits for a byte, puts it in A and changes only F, in 40 cycles.

ABILITIES       equ CAN_FILL|CAN_STREAM|CAN_TIGHTEN
KIND_PACKED     equ KIND_STREAMED
KIND_TIGHT      equ KIND_DENSE

; Upper bounds in cycles, from which the server works out when we need a pause.
COST_LEAD_IN    equ 0
COST_TAKE       equ 135
COST_IDLE       equ 235
COST_HEAD       equ 1300
COST_TAIL       equ 385
COST_TOKEN      equ 260
COST_COPY       equ 23

; GET, and add the byte to the CRC. 106 cycles. Changes C'.
TAKE    macro
        GET
        exx
        ld c,a
        CRC_STEP
        ld a,c
        exx
        endm

; Waits for a mark, and puts the header that follows in the work area. Changes AF, B, DE, HL.
receive_header:
        FIELD r_turn
        ld b,REPLY_HEADER_SIZE-1
.hunt:  GET
        cp REPLY_MARK
        jr z,.byte
        SPEND .hunt
.byte:  GET
        ld (hl),a
        inc hl
        djnz .byte
        ; Marks without end must use up our patience too.
        SPEND .done
.done:  ret

; Out: Z once the body's mark has come, with the CRC begun. Changes A.
begin_body:
        exx
        call header_crc
        exx
.idle:  GET
        cp IDLE
        jr nz,.mark
        SPEND .idle
.mark:  cp BODY_MARK
        ret

; In:  HL = where the body goes, BC = its length
; Out: Z if the frame is intact. Changes all but IY.
receive_plain:
        ld a,b
        or c
        jr nz,.body
        call header_crc
        jp check_crc
.body:  call begin_body
        ret nz
.byte:  GET                             ; 133 cycles a byte
        ld (hl),a
        exx
        CRC_STEP
        exx
        cpi
        jp pe,.byte
end_body:
        bit CLOSED_BIT,(iy+r_kind)
        jr z,.check
        GET
        cp (iy+r_kind)
        ret nz
.check: exx
        jp check_crc

; In:  HL = the block's place
; Out: Z if the frame is intact. Changes all but IY.
receive_packed:
        call begin_body
        ret nz
        ex de,hl                        ; DE = output
        ld ix,-BLOCK_SIZE-1             ; adding more than the block holds sets carry
        ld b,0
.token: TAKE
        ld l,a                          ; L = token
        and 70h
        jr z,.copy
        rrca
        rrca
        rrca
        rrca
        cp 7
        call z,take_byte
        or a
        jr z,.copy
        ld c,a
        add ix,bc
        ret c                           ; not Z, from the count
        ld b,a
.literal:
        GET                             ; 125 cycles a byte
        ld (de),a
        inc de
        exx
        CRC_STEP
        exx
        djnz .literal

.copy:  ld a,l
        and 0Fh
        jr z,.no_copy
        add a,2
        ld c,a                          ; BC = length
        ld h,l
        TAKE
        ld l,a
        ld a,0FFh
        bit 7,h
        call nz,take_byte
        ld h,a                          ; HL = offset
        ld a,c
        cp 0Fh+2
        call z,take_byte
        or a
        jr z,.no_copy
        ld c,a
        add ix,bc
        ret c                           ; not Z, from the length
        add hl,de
        ldir
.more:  ld a,ixl
        and ixh
        inc a
        jp nz,.token
        jp end_body
.no_copy:
        SPEND .more

take_byte:
        TAKE
        ret


        include "receive_dense.asm"
