; Receiving on a bit-banged line. Only IN A,(n) is quick enough, so each port has its own copy.

BYTES_PER_UNIT  equ 50                  ; of w_patience's high byte
POLLS_PER_UNIT  equ 680

; Shifts the first `count` bits of a byte into B. The poll that saw the start bit came up to 23 cycles
; after its edge. From that poll, the bits are read at 37, 64, 96, 128, 160, 189, 221 and 253 cycles,
; which is inside each of them with the clocks 1% apart either way.
READ_BITS macro count,port
        or 0                            ; 8 cycles
        rept count,number
        if number == 5
        in a,(c)                        ; 2 more than the other form
        else
        if number >= 2
        nop
        endif
        in a,(port)
        endif
        rrca
        rr b
        endr
        endm

; Waits for a mark, and takes the bytes that follow it. Only the mark's low five bits are looked at.
; In: A = mark, HL = where the bytes go, BC = how many, from 1 to BLOCK_SIZE. Changes all but IY.
link_listen:
        dec bc
        call link_listen_closed
        ld (hl),a
        ret

; The quickest poll ends in RET NC, so SP walks through a table in ROM of where to return to.
; That also counts the bytes. The polls are unrolled, because a jump blurs the edge; `laps` of them
; make a unit of patience.
; In: D = the mark's bits as they are read; BC and HL as for link_listen_closed
LISTENER macro port,laps
        push hl
        ld hl,.return_to_last
        or a
        sbc hl,bc
        sbc hl,bc
        ex (sp),hl
        pop ix
        exx
        ld hl,0
        add hl,sp                       ; HL' = the real stack
        exx
        ld c,port
        ld e,BYTES_PER_UNIT
        ld sp,.return_to_mark
        jp .poll

.read_mark:
        READ_BITS 5,port
        ld a,b
        and 0F8h
        cp d
        jp nz,.other
        ld sp,ix
        ld a,(ix+0)                     ; 52 cycles, so that the next poll is in the stop bit
        ld a,(ix+0)
        nop
        nop
        jp .poll
.other: ld sp,.return_to_mark
        dec e
        jp nz,.poll
.spend: ld e,BYTES_PER_UNIT
        dec (iy+w_patience+1)
        jp nz,.poll
        jp give_up

.read_last_byte:
        READ_BITS 8,port
        ld a,b
        exx
        ld sp,hl
        exx
        ret

.read_byte:
        READ_BITS 8,port
        ld (hl),b
        inc hl
.poll:  rept POLLS_PER_UNIT/laps
        in a,(port)
        rrca
        ret nc
        endr
        ld a,e
        sub BYTES_PER_UNIT/laps+1
        ld e,a
        jp nc,.poll
        jp .spend

.return_to_mark:
        dw .read_mark
        rept BLOCK_SIZE
        dw .read_byte
        endr
.return_to_last:
        dw .read_last_byte
        endm

; As link_listen, and takes one more byte. Out: A = that byte, HL = the address after the others
link_listen_closed:
        add a,a
        add a,a
        add a,a
        ld d,a
        ld a,(iy+j_port)
        cp JIO_PORT_2
        jp c,listen_on_jio_1
        jp z,listen_on_jio_2
        cp JIO_PORT_3
        jp z,listen_on_jio_3
        ld a,PSG_INPUTS
        out (PSG_SELECT),a
        LISTENER PSG_READ,2

JIO_LAPS        equ 8                   ; there is no room for longer ones
listen_on_jio_1:
        LISTENER JIO_PORT_1,JIO_LAPS
listen_on_jio_2:
        LISTENER JIO_PORT_2,JIO_LAPS
listen_on_jio_3:
        LISTENER JIO_PORT_3,JIO_LAPS
