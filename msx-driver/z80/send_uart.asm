; Sending over a UART, which leaves time to spare for each byte.

; In: HL = bytes, BC = how many, not 0. Changes AF, BC, HL.
send_bytes:
        ld a,(hl)
        call send_byte
        cpi
        jp pe,send_bytes
        ret


        include "send_packed.asm"
