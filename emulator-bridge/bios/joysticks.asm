; The cursor keys as a joystick, and the joystick ports with what is in them.

CURSOR_ROW      equ 8
PORT_2          equ 40h                 ; in the sound chip's register 15

; In: A = 1 or 2. Out: A = the port's pins, B = register 15. Interrupts are off.
select_port:
        dec a
        di
        ld a,15
        call read_psg
        jr nz,.second
        and ~PORT_2
        or 03h
        jr .select
.second:
        or PORT_2 | 0Ch
.select:
        ld b,a
; In: B = register 15. Out: A = the pins.
read_port:
        ld a,15
        out (PSG_SELECT),a
        ld a,b
        out (PSG_WRITE),a
        ld a,14
        jp read_psg

; Sets TRGFLG, which has a 0 for each trigger that is down: two of each port, and the space bar.
scan_triggers:
        ld a,2
        call select_port
        and 30h
        rlca
        rlca
        ld c,a
        ld a,1
        call select_port
        and 30h
        or c
        ld c,a
        ld a,(NEWKEY+CURSOR_ROW)
        and 1
        or c
        ld (TRGFLG),a
        ret

; GTSTCK. In: A = 0 for the cursor keys, or a port. Out: A = direction. Changes all.
read_stick:
        or a
        jr z,.keys
        call select_port
        ei
        ld hl,.of_pins                  ; right, left, down, up
        jr .direction
.keys:  ld a,CURSOR_ROW
        call read_row
        rrca
        rrca
        rrca
        rrca
        ld hl,.of_keys                  ; right, down, up, left
.direction:
        cpl
        and 0Fh
        ld e,a
        ld d,0
        add hl,de
        ld a,(hl)
        ret
.of_keys:
        db 0,7,1,8,5,6,0,7,3,0,2,1,4,5,3,0
.of_pins:
        db 0,1,5,0,7,8,6,7,3,2,4,3,0,1,5,0

; GTTRIG. In: A = 0 for the space bar, 1 or 2 for a port's first button, 3 or 4 for its second.
; Out: A = FFh if it is down.
read_trigger:
        push bc
        ld c,01h
        or a
        jr z,.space
        ld c,10h
        cp 3
        jr c,.port
        ld c,20h
        sub 2
.port:  call select_port
        ei
        jr .test
.space: ld a,CURSOR_ROW
        push bc
        call read_row
        pop bc
.test:  and c
        sub 1
        sbc a,a
        pop bc
        ret

; GTPAD. In: A = 12 or 16 to read the mouse in port 1 or 2; 1 or 2 more for how far it had gone
; right and down. Out: A; 0 for the other devices. Changes all.
read_pad:
        sub 12
        cp 8
        jr nc,.none
        ld c,a
        and 3
        jr z,.mouse
        ld hl,XSAVE
        dec a
        jr z,.saved
        ld hl,YSAVE
        dec a
        jr z,.saved
.none:  xor a
        ret
.saved: ld a,(hl)
        ret
.mouse: ld a,c
        rrca
        rrca
        inc a
        ld c,a
        rept 4
        sla c                           ; C = the port's pin 8
        endr
        call select_port
        call .offset
        ld (XSAVE),a
        call .offset
        ld (YSAVE),a
        ei
        or 0FFh
        ret
.offset:
        ld a,b
        or c
        call .nibble
        rept 4
        add a,a
        endr
        ld e,a
        ld a,c
        cpl
        and b
        call .nibble
        or e
        neg
        ret
.nibble:
        ld b,a
        call read_port
        ld d,10                         ; the mouse takes a while
.wait:  dec d
        jr nz,.wait
        in a,(PSG_READ)
        and 0Fh
        ret
