; The first contact, and the proof of our key if the server asks for it.

HELLO_SIZE      equ 4+HELLO_SETTINGS_SIZE

; Out: A = result, Z if we have a session. Changes all but IY.
greet:
        set F_GREETING,(iy+w_flags)
        res F_CLOSING,(iy+w_flags)
        ld d,OP_HELLO
        ld bc,HELLO_SIZE
        call begin_greeting
        call end_greeting
        cp RESULT_CHALLENGE
        jr nz,.answered
        call encipher_challenge
        ld d,OP_PROVE
        ld bc,CHALLENGE_SIZE+HELLO_SIZE
        call begin_greeting
        FIELD r_payload
        ld bc,CHALLENGE_SIZE
        call send_bytes
        call end_greeting
.answered:
        or a
        ret nz
        ld a,(iy+r_payload)
        cp VERSION
        jr nz,.unsupported
        ld a,MAX_DEVICES
        cp (iy+r_payload+1)
        jr c,.unsupported
        FIELD w_devices
        push hl
        FIELD r_payload+1
        pop de
        ld bc,WELCOME_KEPT
        ldir
        ld a,1+WELCOME_KEPT
        cp (iy+r_length)
        sbc a,a
        ld b,a
        ld a,(iy+r_payload+1+WELCOME_KEPT)
        or ~CAN_TIGHTEN&0FFh
        and b
        ld (iy+w_extended),a
        set F_SESSION,(iy+w_flags)
        xor a
        bit CLOSED_BIT,(iy+r_kind)
        ret z
        set F_CLOSING,(iy+w_flags)
        xor a
        ret
.unsupported:
        ld a,RESULT_UNSUPPORTED
        ret

; In: D = operation, BC = length of the payload. Changes all but IY.
begin_greeting:
        inc (iy+w_turn)
        ld e,(iy+w_turn)
        jp send_header

; Sends what HELLO holds, and waits for the reply. Out: as receive_reply
end_greeting:
        ld a,VERSION
        call send_byte
        ld a,(setting_key)
        or ABILITIES|CAN_KEEP|CAN_CLOSE|CAN_EXTEND
        call send_byte
        ld a,(iy+w_seat)
        call send_byte
        ld a,(iy+w_seat+1)
        call send_byte
        ld hl,hello_settings
        ld bc,HELLO_SETTINGS_SIZE
        call send_bytes
        call send_crc
        ld (iy+w_patience+1),PATIENCE_FULL
        ld a,(iy+w_op)
        cp OP_HELLO
        jp nz,receive_reply
        ld (iy+w_patience+1),PATIENCE_BOOT
        jp receive_reply
