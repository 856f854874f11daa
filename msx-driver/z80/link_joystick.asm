; Bit-banging at 115200 baud, where a bit is 31.07 cycles. The line is on a JIO cartridge if there is
; one, and else on whichever joystick port the server answers: pin 1 receives and pin 6 sends.

PSG_INPUTS      equ 14                  ; bit 0 is pin 1
PSG_OUTPUTS     equ 15
PORT_2          equ 40h
PIN_6_OF_1      equ 01h
PIN_6_OF_2      equ 04h

; A JIO cartridge has one port, where bit 0 receives.
JIO_PORT_1      equ 00h
JIO_PORT_2      equ 20h
JIO_PORT_3      equ 30h
JIO_SEND        equ 04h
JIO_SPARE       equ 08h                 ; these two read back twice, four bits apart

; The link's part of the work area
j_outputs       equ w_link              ; the PSG register, as we found it
j_state         equ w_link+1
j_port          equ w_link+2            ; where the line is driven
j_high          equ w_link+3            ; the values for its two levels
j_low           equ w_link+4
j_burst         equ w_link_spare        ; bytes since the last pause

; Bits of j_state
J_PORT_1        equ 0
J_JIO           equ 1
J_SLOWED        equ 2                   ; we slowed a Panasonic down

SWITCHED_DEVICE equ 40h
PANASONIC       equ 8
PANASONIC_SPEED equ 41h                 ; bit 0: 1 is the normal speed

SEARCHES        equ 1
ABILITIES       equ CAN_FILL|CAN_STAGE|CAN_TIGHTEN

; Upper bounds in cycles. Each has room for one more idle byte, on which we find the bit timing.
COST_LISTEN     equ 0
COST_LEAD_IN    equ 1130
COST_HEAD       equ 1380
COST_TAIL       equ 1600

link_name:
        ld hl,.jio
        bit J_JIO,(iy+j_state)
        ret nz
        ld hl,.either
        ld a,(iy+w_tag)
        or (iy+w_tag+1)
        ret z
        ld hl,.first
        bit J_PORT_1,(iy+j_state)
        ret nz
        ld hl,.second
        ret
.jio:   db "JIO cartridge",0
.either:
        db "joystick port 1 or 2",0
.first: db "joystick port 1",0
.second:
        db "joystick port 2",0

; Takes the port, and slows a Panasonic down to a plain Z80. Changes all but IY.
link_claim:
        ld c,1
        call change_speed
        res J_SLOWED,(iy+j_state)
        dec c
        jr nz,.slow
        set J_SLOWED,(iy+j_state)
.slow:  ld (iy+j_burst),0
        ld a,PSG_OUTPUTS
        out (PSG_SELECT),a
        in a,(PSG_READ)
        ld (iy+j_outputs),a
take_port:
        bit J_JIO,(iy+j_state)
        ret nz
        ld a,PSG_OUTPUTS
        out (PSG_SELECT),a
        ld a,(iy+j_outputs)
        or PORT_2
        ld b,PIN_6_OF_2
        bit J_PORT_1,(iy+j_state)
        jr z,.chosen
        xor PORT_2
        ld b,PIN_6_OF_1
.chosen:
        ld c,PSG_WRITE
; In: C = port, A = its value, B = the bit that sends
take_line:
        ld (iy+j_port),c
        or b
        out (c),a
        ld (iy+j_high),a
        xor b
        ld (iy+j_low),a
        ret

link_release:
        ld a,PSG_OUTPUTS
        out (PSG_SELECT),a
        ld a,(iy+j_outputs)
        out (PSG_WRITE),a
        ld c,0
        bit J_SLOWED,(iy+j_state)
        ret z
        ; Falls through.

; In:  C = 1 for a Panasonic's normal speed, 0 for its turbo
; Out: C = 1 if that changed anything. Changes AF, B, D.
change_speed:
        ld d,c
        ld c,0
        in a,(SWITCHED_DEVICE)
        cpl
        ld b,a
        ld a,PANASONIC
        out (SWITCHED_DEVICE),a
        in a,(SWITCHED_DEVICE)
        cp ~PANASONIC
        jr nz,.done
        in a,(PANASONIC_SPEED)
        xor d
        and 1
        ld c,a
        ld a,d
        out (PANASONIC_SPEED),a
.done:  ld a,b
        out (SWITCHED_DEVICE),a
        ret

; Until the first welcome, the tries go to the two joystick ports in turn.
link_open:
        ld a,(iy+w_tag)
        or (iy+w_tag+1)
        ret nz
        ld c,JIO_PORT_1
        call find_jio
        ld c,JIO_PORT_2
        call nz,find_jio
        ld c,JIO_PORT_3
        call nz,find_jio
        ret z
        ld a,(iy+w_tries)
        xor (iy+j_state)
        and 1<<J_PORT_1
        xor (iy+j_state)
        ld (iy+j_state),a
        jp take_port

; Other hardware may have the port, so nothing is written unless it reads like a JIO's.
; In: C = port. Out: Z if it is one, and then the line is there. Changes A, B, D.
find_jio:
        call .read
        ret nz
        ld a,d
        or JIO_SEND
        xor JIO_SPARE
        call .echo
        ret nz
        ld a,d
        xor JIO_SPARE
        call .echo
        ret nz
        set J_JIO,(iy+j_state)
        ld a,d
        ld b,JIO_SEND
        call take_line
        xor a
        ret
; In: A = outputs. Out: Z if they read back.
.echo:  ld b,a
        out (c),a
        call .read
        ret nz
        ld a,d
        cp b
        ret
; Out: Z if the copies agree, and D = the outputs.
.read:  in d,(c)
        ld a,d
        rept 4
        rrca
        endr
        xor d
        and JIO_SEND|JIO_SPARE
        ret nz
        ld a,d
        and 30h
        ret nz
        ld a,d
        and JIO_SEND|JIO_SPARE
        ld d,a
; Every MSX has the joystick ports.
link_detect:
        xor a
link_close:
link_start:
link_finish:
        ret

        include "bits_out.asm"
        include "bits_in.asm"
        include "receive_burst.asm"

        include "receive_tabled.asm"
