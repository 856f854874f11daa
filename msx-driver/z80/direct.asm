; The entries for programs such as FAR.COM. No buffer may be in page 1.

SAVE_WORD macro field
        ld l,(iy+field)
        ld h,(iy+field+1)
        push hl
        endm

RESTORE_WORD macro field
        pop hl
        ld (iy+field),l
        ld (iy+field+1),h
        endm

; DRV_DIRECT0: one request to the server.
; In:  A = operation, from OP_DESCRIBE on; HL = payload, B = its length, from 1 to MAX_PAYLOAD;
;      DE = another buffer, for the reply's payload, C = its size
; Out: A = result, B = length of the reply's payload
; It may come from an interrupt while another entry has left this bank for a moment, so it keeps what
; that entry has in the work area.
direct_ask:
        call find_work
        exx
        SAVE_WORD w_buffer
        SAVE_WORD w_room
        assert w_count == w_room+1
        SAVE_WORD w_request
        exx
        call .ask
        RESTORE_WORD w_request
        RESTORE_WORD w_room
        RESTORE_WORD w_buffer
        ret
.ask:   cp OP_DESCRIBE
        jr c,.unsupported
        cp LAST_OP+1
        jr nc,.unsupported
        ld (iy+w_request),l
        ld (iy+w_request+1),h
        ld (iy+w_count),b
        ld (iy+w_buffer),e
        ld (iy+w_buffer+1),d
        ld (iy+w_room),c
        ld c,a
        ld a,b
        dec a
        cp MAX_PAYLOAD
        jr nc,.unsupported
        ld a,c
        call exchange
        ld b,0
        bit F_ANSWERED,(iy+w_flags)
        ret z
        ld b,(iy+r_length)
        ret
.unsupported:
        ld a,RESULT_UNSUPPORTED
        ld b,0
        ret

; DRV_DIRECT1: the link, as the boot message has it.
; In:  HL = buffer of 160 bytes
; Out: A = 0; the buffer has a line of text, ended by CR, LF and 0
direct_link:
        call find_work
        push hl
        call link_name
        pop de
        call .copy
        dec de
        ld hl,setting_detail
.copy:  ld a,(hl)
        ldi
        or a
        jr nz,.copy
        ret

; DRV_DIRECT2: what the driver is to the kernel.
; Out: A = 0, B = its DEVICE_ bits; for a guest, D = its first drive and E = how many it has
direct_role:
        call find_work
        ld b,(iy+w_needs)
        ld d,(iy+g_first)
        ld e,(iy+g_drives)
        xor a
        ret

; DRV_DIRECT3: moves the blocks of the server's test device.
; In:  A = OP_READ or OP_WRITE, HL = buffer of TEST_BLOCKS
; Out: A = result
direct_test:
        call find_work
        ld (iy+w_device),TEST_DEVICE
        ld b,TEST_BLOCKS
        ld de,.first
        cp OP_WRITE
        ccf
        push af
        jp device_read_write.checked
.first: dd 0
